find_package(benchmark REQUIRED)

# Google Benchmark programs, one for each folder here.
function(slotq_benchmarks name layer)
  add_executable(bench_${name})
  slotq_sources(bench_${name} ${name})
  target_compile_definitions(bench_${name} PRIVATE SLOTQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(bench_${name} PRIVATE ${layer} benchmark::benchmark_main Boost::headers Eigen3::Eigen fmt::fmt
                                              nlohmann_json::nlohmann_json PCG::PCG)
endfunction()

slotq_benchmarks(exact slotq_analytic)
slotq_benchmarks(sim slotq_sim)

# The peers are programs of their own, and get every advantage that the compiler can give them.
function(slotq_peer name)
  add_executable(${name} peers/${name}.cpp)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE -O3 -march=native -ffp-contract=fast)
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

slotq_peer(textbook)
slotq_peer(textbook_parts)
find_library(NS3_CORE ns3-core)
find_path(NS3_INCLUDE ns3/simulator.h)
if(NS3_CORE AND NS3_INCLUDE)
  slotq_peer(ns3_fifo ${NS3_CORE})
endif()
