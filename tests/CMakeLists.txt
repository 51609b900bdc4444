find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(test_support STATIC)
slotq_sources(test_support support OPTIMIZE 1)
target_link_libraries(test_support PUBLIC slotq_model doctest::doctest fmt::fmt nlohmann_json::nlohmann_json
                                          Boost::headers Eigen3::Eigen PCG::PCG)
target_compile_definitions(test_support PUBLIC SLOTQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# One test program for each folder here.
function(slotq_tests name)
  add_executable(test_${name})
  slotq_sources(test_${name} ${name} OPTIMIZE 1)
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

slotq_tests(model)
slotq_tests(analytic slotq_analytic)
slotq_tests(sim slotq_sim rapidcheck TBB::tbb)
slotq_tests(study slotq_study)
slotq_tests(api slotq::slotq)

# One test for each file of tests/cli, which run the built program. Debian's Python sees Debian's packages.
find_program(SLOTQ_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB program_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(file IN LISTS program_tests)
  cmake_path(GET file STEM module)
  string(REPLACE "test_" "cli_" name ${module})
  add_test(NAME ${name} COMMAND ${SLOTQ_TEST_PYTHON} -B -m unittest ${module} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT 
    "SLOTQ=$<TARGET_FILE:slotq>;PYTHONPATH=${PROJECT_BINARY_DIR}/python;SLOTQ_HAS_MPI=$<BOOL:${MPI_FOUND}>")
endforeach()

add_subdirectory(fuzz)
find_program(SLOTQ_CLANG clang++)
if(SLOTQ_CLANG)
  add_test(NAME fuzz COMMAND ${PROJECT_SOURCE_DIR}/scripts/fuzz)
endif()
