#pragma once

#include <vector>

#include "model/parts/arrivals/dbmap.hpp"
#include "sim/parts/arrivals/dbmap.hpp"
#include "sim/rare/sources/chain.hpp"

namespace slotq::sim {

double source_growth(const DbmapArrivals& part, double z);
double frozen_growth(const DbmapArrivals& part, double z);
SourceValues source_values(const DbmapArrivals& part, double z);

// The tilt of a D-BMAP is again a D-BMAP, whose D_k[i][j] are in proportion to D_k[i][j] z^k h[j].
class TiltedDbmap : public TiltedChain {
 public:
  TiltedDbmap(const DbmapArrivals& part, double z, Moves moves);

  void advance(SourceState& source, Pcg& random) const;

 private:
  std::vector<DbmapLaws::State> states_;
};

}  // namespace slotq::sim
