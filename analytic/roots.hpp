#pragma once

#include <functional>
#include <optional>

namespace slotq::analytic {

// The last z >= 1 at which `holds` is true; it is so up to a point and false beyond. None if it is true up to 1e150.
std::optional<double> last_where(const std::function<bool(double)>& holds);

// The z > 1 at which F(z) = z, for a generating function with F(1) = 1 and F'(1) < 1 that is infinity where it
// diverges. There is none if F stays below z as far as it converges.
std::optional<double> fixed_point_above_one(const std::function<double(double)>& pgf);

}  // namespace slotq::analytic
