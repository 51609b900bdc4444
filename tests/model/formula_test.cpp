#include <array>
#include <cmath>
#include <numbers>
#include <thread>

#include "model/error.hpp"
#include "model/formula/inputs.hpp"
#include "model/formula/transforms.hpp"
#include "model/model_file.hpp"
#include "tests/support/close.hpp"

namespace slotq {
namespace {

using testing::within;
using Rows = std::vector<std::pair<std::string, double>>;

const Params formula_params{{"x", 2}, {"rho", 0.8}, {"λ", 0.3}, {"p_0", 0.25}};

Definitions helpers_of(const std::string& define) { return definitions_in({"", R"({"define": )" + define + "}"}); }

// X is the pgf of the packets before a given one in a Poisson batch, and U that of the content of M/D/1.
const Definitions& usual_helpers() {
  static const Definitions helpers = helpers_of(R"json({
    "A(z)": "exp(rho*(z-1))", "X(z)": "(A(z)-1)/(rho*(z-1))", "U(z)": "(1-rho)*(z-1)*A(z)/(z-A(z))", "r": "1-rho",
    "pole(z)": "1/(z-1)", "times(z)": "(z^2-1)*pole(z)", "P(a,b)": "X(a)*(b^3-1)/(b-1)", "B(z)": "A'(z)/rho",
    "noisy(z)": "(z-1)/(z-(0.1+0.2)/0.3)", "branch(n)": "n==0 ? 1/n : 5", "square(x)": "x*x"})json");
  return helpers;
}

void check_values(const Rows& rows, double tolerance) {
  for (const auto& row : rows) {
    INFO(row.first);
    CHECK(Expression(row.first, usual_helpers())(formula_params) == within(tolerance, row.second));
  }
}

template <class Work>
std::string complaint_of(const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

Distribution law_of(const std::string& text) {
  const Model model = read_model(R"({"capacity": 1, "arrivals": {"type": "iid", "count": )" + text + "}}");
  return std::get<IidArrivals>(model.slotted()->arrivals).count;
}

}  // namespace

TEST_CASE("conditions, comparisons and extremes") {
  check_values({{"1<2 || 1<2 && 1<2 ? 5 : 6", 5},
                {"1>2 || 1<2 && 1>2 ? 5 : 6", 6},
                {"1<2 || 1>2 && 1>2", 1},
                {"x<1 ? 1 : x<3 ? 2 : 3", 2},
                {"3*(x>1)+(x==2)", 4},
                {"1+(0<x<1)", 1},
                {"1<x<=2", 1},
                {"1+(x==2==1)", 1},
                {"1<2 == 2<3", 1},
                {"x>5 && log(-x)>0 ? 1 : 2", 2},
                {"min(1e40,1e50)", 1e40},
                {"max(-1e40,-1e50)", -1e40},
                {"min(1/0,3)", 3},
                {"6&3|8", 10},
                {"1<<x+2", 16},
                {"-17>>2", -4},
                {"sum(1,x,4)", 7},
                {"3!=6", 1},
                {"3!==6", 1}},
               1e-15);
}

TEST_CASE("small powers are rounded as products, on which stored results depend") {
  const double x = 1.1;
  CHECK(Expression("x^5")({{"x", x}}) == x * x * x * x * x);
  CHECK(Expression("pow(x,5)")({{"x", x}}) == std::pow(x, 5));
}

TEST_CASE("text that is pasted from a paper") {
  check_values({{"1 − ρ", 0.2},
                {"2 × lambda ÷ 3", 0.2},
                {"[1 + {x}]·x²", 12},
                {"x^{1+2}", 8},
                {"p₀", 0.25},
                {"π", std::numbers::pi},
                {"x ≤ 2 && x ≠ 3", 1},
                {"−x²", -4},
                {"A″(1)", 0.64}},
               1e-15);
}

TEST_CASE("sums, products and whole numbers") {
  check_values({{"sum_over(k,1,100,k)", 5050},
                {"sum_over(k,1,0,1/0)+product_over(k,1,0,0)", 1},
                {"product_over(k,1,5,k)", 120},
                {"sum_over(i,1,3,sum_over(j,1,i,i*j))", 25},
                {"sum_over(x,1,x,x)+x", 5},
                {"sum_over(k,0,0.3/0.1,1)", 4},
                {"sum_over(k,0,40,rho^k/k!)", std::exp(0.8)},
                {"binomial(50,25)", 126410606437752},
                {"1+binomial(3,5)", 1},
                {"binomial(-2,3)", -4},
                {"binomial(0.5,2)", -0.125},
                {"factorial(20)", 2432902008176640000.0},
                {"mod(-1,3)", 2},
                {"floor(-1.5)+10*ceil(1.5)+100*round(2.5)", 318},
                {"square(x+1)+r", 9.2}},
               1e-14);
}

TEST_CASE("derivatives and limits") {
  check_values({{"X(1)", 1},
                {"X'(1)", 0.4},
                {"U(1)", 1},
                {"U'(1)", 2.4},
                {"times(1)", 2},
                {"P(1,1)", 3},
                {"noisy(1)", 1},
                {"B'(1)", 0.8},
                {"derivative(y,0,exp(y+y^400),3)", 1},
                {"derivative(y,0,y^3*y,4)", 24},
                {"derivative(y,0,(y^2+y^3.5)*y/(y*y))", 1},
                {"derivative(z,0,U(z),2)/2", 0.2 * std::exp(0.8) * (std::exp(0.8) - 1.8)},
                {"derivative(a,2,derivative(b,3,a^2*b^3))", 108},
                {"derivative(a,1,a*derivative(b,1,a+b))", 1},
                {"derivative(y,2,y^y)", 4 * (1 + std::log(2))},
                {"derivative(y,4,sqrt(y),2)", -1.0 / 32},
                {"derivative(y,0,sin(y),7)", -1},
                {"derivative(y,1,atan(y)+max(y,0)+abs(-y)+floor(y+0.5))", 2.5},
                {"derivative(y,0,exp(2*y),30)", std::pow(2, 30)},
                {"derivative(a,4,root(y,0,9,y^2-a),2)", -1.0 / 32}},
               1e-12);
}

TEST_CASE("roots") {
  check_values({{"root(y,0,2,y^2-x)", std::sqrt(2)},
                {"root(z,0,1,z-0.2/(1-0.8*z))", 0.25},
                {"root(z,1,9,z-0.8/(1-0.2*z))", 4},
                {"root(z,1,1.5,z-0.50001/(1-0.49999*z))", 0.50001 / 0.49999},
                {"root(y,1,2,y-1)", 1},
                {"root(y,-1,3,y^3-1)", 1},
                {"1+root(y,-1,1,y)", 1}},
               1e-10);
}

TEST_CASE("a formula without a value says why") {
  const std::vector<std::pair<std::string, std::string>> rows{
      {"max(2,log(-1))", "log(-1)"},
      {"min(0/0,1)", "0 / 0"},
      {"sqrt(-1)>0 ? 1 : 2", "sqrt(-1)"},
      {"acos(5)^0", "acos(5)"},
      {"pole(1)", "is infinite"},
      {"branch(0)", "is infinite"},
      {"pole'(1)", "derivative at 1"},
      {"derivative(y,0,abs(y))", "derivative at 0"},
      {"derivative(y,0,sqrt(y))", "derivative at 0"},
      {"200!/199!", "overflows"},
      {"2 x", "a product needs *"},
      {"1+λ)", "position 4"},
      {"(1]", "\")\" must come"},
      {"3!!", "position 3"},
      {"0,5", "needs a point"},
      {"exp(1,2)", "takes 1"},
      {"A(1,2)", "takes 1"},
      {"exq(1)", "Did you mean \"exp\""},
      {"sum_over(1,2,3)", "sum_over(k, first"},
      {"sum_over(k,0,1e9,k)", "1000000 terms"},
      {"derivative(y,0,y,101)", "from 0 to 100"},
      {"derivative(rho,1,r)", "Give the helper"},
      {"root(y,0,1,y+1)", "no change of sign"},
      {"root(y,0,3,1/(y-1.1))", "no change of sign"},
      {"root(y,-2,2,y^2-1)", "both -1 and 1"},
      {"sum_over(i,1,1e6,sum_over(j,1,1e6,i))", "operations"},
      {std::string(300, '(') + "1" + std::string(300, ')'), "nested"},
      {std::string(300, '-') + "1", "nested"}};
  for (const auto& row : rows) {
    const std::string complaint = complaint_of([&] { return Expression(row.first, usual_helpers())(formula_params); });
    INFO(row.first, ": ", complaint);
    CHECK(complaint.find(row.second) != std::string::npos);
  }
}

TEST_CASE("helpers serve params, and their faults name their place") {
  const std::string queue = R"json("arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": "half(a)"}}})json";
  const auto with = [&](const std::string& define) {
    return R"json({"params": {"a": "half(1)", "z": 0.5}, "define": )json" + define + "," + queue;
  };
  CHECK(read_model(with(R"json({"half(y)": "y*z"})json")).load == 0.25);
  for (const auto& [define, words] : std::vector<std::pair<std::string, std::string>>{
           {R"json({"half(y)": "f(y)", "f(y)": "half(y)"})json", "half -> f -> half"},
           {R"json({"half(y)": "y*a"})json", "cycle"},
           {R"json({"half(2)": "1"})json", "define.half(2) is no head"},
           {R"json({"half(y)": "y+"})json", "define.half(y) is \"y+\""},
           {R"json({"z": "1"})json", "name of the param z"}}) {
    const std::string text = with(define);
    CHECK(complaint_of([&] { return read_model(text); }).find(words) != std::string::npos);
  }
}

TEST_CASE("a Function gives the values of an Expression, in several threads at once") {
  for (const std::string text : {"x+(y==1 ? 2 : 9)", "-x^3/rho+max(x,y,2)*square(y+r)", "0<x<=y || y>2 && exp(x)>3",
                                 "X(y)+sum_over(k,0,y,k*x)"}) {
    const Function function(text, {"x", "y"}, formula_params, usual_helpers());
    const Expression expression(text, usual_helpers());
    std::array<int, 4> misses{};
    const auto compare = [&](int y) {
      for (double x = 0; x < 5; x += 0.125)
        if (function(std::array<double, 2>{x, 1.0 * y}) != expression({{"x", x}, {"y", y}, {"rho", 0.8}})) ++misses[y];
    };
    std::vector<std::thread> threads;
    for (int y = 0; y < 4; ++y) threads.emplace_back(compare, y);
    for (std::thread& thread : threads) thread.join();
    CHECK(misses == std::array<int, 4>{});
  }
  CHECK(complaint_of([] { return Function("max(1,log(x))", {"x"}, {})(std::array{-1.0}); }).find("log(-1)") !=
        std::string::npos);
}

TEST_CASE("the pgf of each law is the sum of its probabilities, and its slope at 1 is the mean") {
  for (const std::string text :
       {R"(3)", R"({"type": "binomial", "n": 7, "p": 0.3})", R"({"type": "poisson", "mean": 3, "shift": 1})",
        R"({"type": "geometric", "mean": 2})", R"({"type": "negative_binomial", "r": 2.5, "mean": 2})",
        R"({"type": "uniform", "min": 2, "max": 12})", R"({"type": "zeta", "s": 2.5})", R"({"type": "zeta", "s": 4})",
        R"({"type": "zeta", "s": 40})", R"({"type": "ph", "beta": [0.4, 0.6], "S": [[0.2, 0.5], [0.3, 0.1]]})",
        R"({"type": "mixture", "weights": [0.3, 0.7], "of": [4, {"type": "pmf", "p": [0.5, 0.2, 0.3]}]})"}) {
    INFO(text);
    const Distribution law = law_of(text);
    for (const formula::Complex z : {formula::Complex(0.2, 0.1), {-0.9, 0.1}, {0.8, -0.4}}) {
      formula::Complex sum = 0;
      for (int n = 500; n >= 0; --n) sum = sum * z + law.pmf(n);
      CHECK(std::abs(formula::pgf_at(law, {z, 0}).value - sum) < 1e-13);
    }
    CHECK(coefficient(formula::pgf_at(law, formula::stepped(1, 1, 3)), 1, 1).real() == within(1e-12, law.mean()));
  }
  CHECK(is_undefined(
      coefficient(formula::pgf_at(law_of(R"({"type": "zeta", "s": 2.5})"), formula::stepped(1, 1, 5)), 1, 2)));
}

TEST_CASE("the inputs' pgfs have the inputs' means and variances") {
  const std::string source =
      R"({"type": "markov", "transitions": [[0.9, 0.1], [0.6, 0.4]], "counts": [0, 1], "copies": 2})";
  for (
      const std::string& arrivals : std::vector<std::string>{
          source, R"({"type": "renewal", "gap": 5, "batch": 2})",
          R"({"type": "dbmap", "D": [[[0.5, 0.2], [0.1, 0.6]], [[0.3, 0], [0, 0.3]]]})",
          R"({"type": "two_class", "total": {"type": "geometric", "mean": 0.4}, "high_share": 0.3}, "service": {"high": 1, "low": 2})",
          R"({"type": "two_class", "joint_pmf": [[0.6, 0.1, 0.1], [0.1, 0.05, 0.05]]})",
          R"({"type": "classes", "classes": [{"arrivals": {"type": "renewal", "gap": 9}}, {"arrivals": )" + source +
              "}]}"}) {
    const formula::Inputs inputs = formula::inputs_of(read_model(R"({"arrivals": )" + arrivals + "}"));
    CHECK(inputs.functions.contains("arrivals.pgf"));
    for (const auto& entry : inputs.functions) {
      INFO(arrivals, entry.first);
      const std::string name = entry.first.substr(0, entry.first.rfind('.'));
      const formula::Number series = entry.second.at(1)(std::array{formula::stepped(1, 1, 3)});
      const double mean = coefficient(series, 1, 1).real();
      CHECK(mean == within(1e-12, inputs.figures.at(name + ".mean")));
      CHECK(2 * coefficient(series, 1, 2).real() + mean ==
            within(1e-12, inputs.figures.at(name + ".variance") + mean * mean));
    }
  }
}

TEST_CASE("the transform of each service time has its moments") {
  for (const TimeLaw& law : std::vector<TimeLaw>{FixedTime{2}, UniformTime{1, 4}, GammaTime{2.5, 3},
                                                 PhaseTypeTime{{0.4, 0.6}, {{-2, 1}, {0.5, -3}}, {1, 2.5}}}) {
    const formula::Number series = formula::lst_at(law, formula::stepped(0, 1, 3));
    CHECK(-coefficient(series, 1, 1).real() == within(1e-13, moment(law, 1)));
    CHECK(2 * coefficient(series, 1, 2).real() == within(1e-13, moment(law, 2)));
  }
}

}  // namespace slotq
