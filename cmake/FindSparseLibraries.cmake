# SuiteSparse 5 ships no CMake packages. Defines SparseLibraries::amd, and so on for any other of its
# libraries that is given as a component.
find_path(SUITESPARSE_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse)
find_library(SUITESPARSECONFIG_LIBRARY suitesparseconfig)
foreach(name amd ${SparseLibraries_FIND_COMPONENTS})
  string(TOUPPER ${name}_LIBRARY variable)
  find_library(${variable} ${name})
  if(${variable} AND SUITESPARSE_INCLUDE_DIR AND SUITESPARSECONFIG_LIBRARY)
    set(SparseLibraries_${name}_FOUND TRUE)
    if(NOT TARGET SparseLibraries::${name})
      add_library(SparseLibraries::${name} INTERFACE IMPORTED)
      set_target_properties(SparseLibraries::${name} PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${SUITESPARSE_INCLUDE_DIR}"
        INTERFACE_LINK_LIBRARIES "${${variable}};${SUITESPARSECONFIG_LIBRARY}")
    endif()
  endif()
endforeach()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SparseLibraries HANDLE_COMPONENTS
  REQUIRED_VARS AMD_LIBRARY SUITESPARSECONFIG_LIBRARY SUITESPARSE_INCLUDE_DIR)
