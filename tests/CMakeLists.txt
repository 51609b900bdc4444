find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC slotq_model doctest::doctest fmt::fmt nlohmann_json::nlohmann_json
                                          Boost::headers Eigen3::Eigen PCG::PCG)
target_compile_definitions(test_support PUBLIC SLOTQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# One test program for each folder here.
function(slotq_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

slotq_tests(model)
slotq_tests(analytic slotq_analytic)
slotq_tests(study slotq_study)
