# Gives a target all the sources below a folder. With SLOTQ_UNITY those of one subfolder are compiled together, so
# their file-local names must differ. OPTIMIZE is the level in a release build, or in a project that names no build
# type: code that is not hot compiles much faster at 1.
function(slotq_sources target folder)
  cmake_parse_arguments(PARSE_ARGV 2 given "" "OPTIMIZE;EXCLUDE" "")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp")
  if(given_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "/${given_EXCLUDE}/[^/]*$")
  endif()
  target_sources(${target} PRIVATE ${sources})
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH parent)
    cmake_path(GET parent FILENAME group)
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
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "OPTIMIZE;EXCLUDE" "USES;LIBRARIES")
  add_library(slotq_${name} STATIC)
  # Otherwise make would compile a layer only after those that it uses, and leave cores idle.
  set_target_properties(slotq_${name} PROPERTIES OPTIMIZE_DEPENDENCIES ON)
  slotq_sources(slotq_${name} ${folder} OPTIMIZE ${layer_OPTIMIZE} EXCLUDE ${layer_EXCLUDE})
  target_include_directories(slotq_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
  target_compile_features(slotq_${name} PUBLIC cxx_std_20)
  target_link_libraries(slotq_${name} PUBLIC ${layer_USES} PRIVATE fmt::fmt ${layer_LIBRARIES})
endfunction()
