#include "tests/analytic/exact_case.hpp"

namespace slotq::testing {

TEST_CASE("the fifo reference cases hold") { check_exact_cases("fifo-"); }

}  // namespace slotq::testing
