# A project that uses slotq: an installed copy, or with -DSLOTQ_GIT=URL one that it fetches and builds.
cmake_minimum_required(VERSION 3.25)
project(slotq_example LANGUAGES CXX)

set(SLOTQ_GIT "" CACHE STRING "The URL of slotq's git repository")
if(SLOTQ_GIT)
  include(FetchContent)
  FetchContent_Declare(slotq GIT_REPOSITORY "${SLOTQ_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(slotq)
else()
  find_package(slotq 0.1 REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE slotq::slotq)
