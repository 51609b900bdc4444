# What cmake --install and cpack deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(SLOTQ_LIBRARY)
  set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/slotq)
  install(TARGETS slotq_api EXPORT slotqTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY app/api/slotq TYPE INCLUDE)
  install(EXPORT slotqTargets NAMESPACE slotq:: DESTINATION ${package_folder})
  write_basic_package_version_file(slotqConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES cmake/slotqConfig.cmake ${PROJECT_BINARY_DIR}/slotqConfigVersion.cmake DESTINATION ${package_folder})
  install(DIRECTORY app/api/example DESTINATION ${CMAKE_INSTALL_DOCDIR})
endif()

if(SLOTQ_PROGRAM)
  # The program writes both from its table of commands and flags.
  add_custom_command(OUTPUT slotq.1 slotq.bash DEPENDS slotq
                     COMMAND slotq --man > slotq.1
                     COMMAND slotq --completion > slotq.bash)
  add_custom_target(slotq_manual ALL DEPENDS slotq.1 slotq.bash)
  install(TARGETS slotq)
  install(FILES ${PROJECT_BINARY_DIR}/slotq.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/slotq.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME slotq)
endif()

install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/slotq)
install(FILES docs/model.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/slotq)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The slotq project")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Gives the simulated and the exact delay statistics of a queue side by side,\nwith a verdict.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS nlohmann-json3-dev)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
