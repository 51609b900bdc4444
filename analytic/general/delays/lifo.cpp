#include "analytic/general/delays/disciplines.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// The packets of its slot that go in after a tagged one are ahead of it.
void tag_each_in_reverse(const Counts& admitted, int /*places*/, const Place& place) {
  for (int earlier = 0; earlier < admitted[0]; ++earlier)
    place({.ahead = {admitted[0] - earlier - 1}, .behind = earlier});
}

}  // namespace

void follow_lifo(const DelayRequest& request) {
  if (!request.queue.common_service) throw OutOfReach("under lifo the classes must have one service law");
  follow_in_random_order(request, {Overtaken::always, place_all_ahead, tag_each_in_reverse});
}

}  // namespace slotq::analytic::general
