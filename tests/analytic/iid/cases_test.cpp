#include "tests/analytic/exact_case.hpp"

namespace slotq::testing {

TEST_CASE("the reference cases with independent arrivals hold") {
  for (const char* prefix : {"fifo-", "reservation-", "priority-", "policy-", "beyond-capacity", "beyond-fig",
                             "beyond-nt-", "beyond-priority-", "beyond-reservation-"})
    check_exact_cases(prefix);
}

}  // namespace slotq::testing
