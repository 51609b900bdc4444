find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)

# The package is put together in python/slotq of the build folder.
pybind11_add_module(slotq_python NO_EXTRAS core.cpp interpreter.cpp views.cpp)
target_link_libraries(slotq_python PRIVATE slotq_command Boost::headers)
target_compile_options(slotq_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(slotq_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(slotq_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY slotq UNITY_BUILD ${SLOTQ_UNITY})
file(GLOB package CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} slotq/*.py slotq/*.pyi slotq/py.typed)
foreach(file IN LISTS package)
  configure_file(${file} ${file} COPYONLY)
endforeach()
