# Gives a target all the sources below a folder. With SLOTQ_UNITY those below one subfolder are compiled as one unit, so
# their file-local names must differ. Each unit spends seconds on the same headers and templates, so the small
# subfolders that WITH_TOP lists join the unit of the folder's own files. OPTIMIZE is the level in a release build, or
# in a project that names no build type: code that is not hot compiles faster at 1.
function(slotq_sources target folder)
  cmake_parse_arguments(PARSE_ARGV 2 given "" "OPTIMIZE;EXCLUDE" "WITH_TOP")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp")
  if(given_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "/${given_EXCLUDE}/[^/]*$")
  endif()
  target_sources(${target} PRIVATE ${sources})
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/${folder}" OUTPUT_VARIABLE below)
    string(REGEX REPLACE "/.*" "" group "${below}")
    if(group STREQUAL below OR group IN_LIST given_WITH_TOP)
      set(group top)
    endif()
    # Highway's kernels include their own file again for each vector target.
    if(NOT group STREQUAL "kernels")
      set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SLOTQ_UNITY} UNITY_BUILD_MODE GROUP)
  if(given_OPTIMIZE)
    target_compile_options(${target} PRIVATE $<$<OR:$<CONFIG:Release>,$<STREQUAL:$<CONFIG>,>>:-O${given_OPTIMIZE}>)
  endif()
endfunction()

# One library for each folder, named after it. USES lists the layers that it may call; the rest is as for slotq_sources().
function(slotq_layer folder)
  cmake_path(GET folder FILENAME name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "OPTIMIZE;EXCLUDE" "USES;LIBRARIES;WITH_TOP")
  add_library(slotq_${name} STATIC)
  # Otherwise make would compile a layer only after those that it uses, and leave cores idle.
  set_target_properties(slotq_${name} PROPERTIES OPTIMIZE_DEPENDENCIES ON)
  slotq_sources(slotq_${name} ${folder} OPTIMIZE ${layer_OPTIMIZE} EXCLUDE ${layer_EXCLUDE} WITH_TOP ${layer_WITH_TOP})
  target_include_directories(slotq_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
  target_compile_features(slotq_${name} PUBLIC cxx_std_20)
  target_link_libraries(slotq_${name} PUBLIC ${layer_USES} PRIVATE fmt::fmt ${layer_LIBRARIES})
endfunction()
