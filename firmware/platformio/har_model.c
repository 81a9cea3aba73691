/* The recogniser, from whichever model folder find_model.py put on the include path. */
#include "har.c"
