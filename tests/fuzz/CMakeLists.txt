# Built by scripts/fuzz, with clang.
foreach(reader IN ITEMS model data formula)
  add_executable(fuzz_${reader} EXCLUDE_FROM_ALL ${reader}_reader.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE slotq_model)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
