# pcg-cpp is header-only and ships no CMake package.
find_path(PCG_INCLUDE_DIR pcg_random.hpp)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(PCG REQUIRED_VARS PCG_INCLUDE_DIR)
if(PCG_FOUND AND NOT TARGET PCG::PCG)
  add_library(PCG::PCG INTERFACE IMPORTED)
  target_include_directories(PCG::PCG INTERFACE "${PCG_INCLUDE_DIR}")
endif()
