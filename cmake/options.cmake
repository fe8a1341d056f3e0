# The compiler settings that all of Weft's own targets share.
function(weft_set_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  # Fused multiply-adds are written out where they are wanted, so that results do not depend on
  # what the optimiser chose to fuse.
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wshadow -Wno-psabi -ffp-contract=off -fno-math-errno -fno-semantic-interposition)
  # A plugin that links the static libraries then exports none of their symbols.
  if(NOT BUILD_SHARED_LIBS)
    set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  endif()
  if(WEFT_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(WEFT_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${WEFT_SANITIZE} -fno-sanitize-recover=all)
    target_compile_definitions(${target} PRIVATE WEFT_SANITIZED)
    target_link_options(${target} PUBLIC -fsanitize=${WEFT_SANITIZE})
  endif()
endfunction()

# For CMAKE_UNITY_BUILD, which compiles a target's sources in a few large batches and so halves the
# time of a whole build. A kernel includes itself for each instruction set, and has to stay apart
# unless there is only one.
function(weft_keep_kernels_apart)
  set(apart "_IMPLEMENTATION")
  if(NOT CMAKE_CXX_FLAGS MATCHES "HWY_COMPILE_ONLY_")
    string(APPEND apart "|foreach_target.h")
  endif()
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} marks REGEX "${apart}")
    if(marks)
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()
