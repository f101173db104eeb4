# Run as a script by modules.cmake. Writes two C files: one defines a symbol whose name holds a digest of the
# sources, and the other needs that symbol. The program gets the first and each module the second, so the system's
# loader refuses a module of another build before any of its code has run.

include(${FOLDER}/inputs.cmake)
set(digests ${settings})
foreach(source ${sources})
    file(MD5 ${source} digest)
    string(APPEND digests ${digest})
endforeach()
string(MD5 digest "${digests}")
string(SUBSTRING ${digest} 0 12 digest)

set(stamp calstation_build_${digest})
file(WRITE ${FOLDER}/program_stamp.c "const char ${stamp} = 0;\n")
file(WRITE ${FOLDER}/module_stamp.c
    "extern const char ${stamp};\n__attribute__((used)) static const char* const needed = &${stamp};\n")
