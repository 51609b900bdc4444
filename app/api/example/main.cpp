#include <iostream>
#include <slotq/slotq.hpp>

int main() {
  namespace sq = slotq::api;
  const sq::Model model = sq::Model::build({
      {"params", {{"rho", 0.5}}},
      {"arrivals", {{"type", "iid"}, {"count", {{"type", "poisson"}, {"mean", "rho"}}}}},
  });
  for (const double rho : {0.5, 0.9}) {
    const sq::Model point = model.with({{"rho", rho}});
    const sq::Result result = sq::compare(sq::solve(point), sq::simulate(point, {.slots = 1e8}));
    std::cout << "load " << rho << ": exact " << result.exact("delay.mean").value() << ", simulated "
              << result.simulated("delay.mean").value().value << '\n';
    if (result.verdict() != sq::Verdict::agree) return 1;
  }
}
