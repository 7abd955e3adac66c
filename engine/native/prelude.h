// The headers that every compiled module reads. setup.py precompiles this file, which saves a third of the build.
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <ios>
#include <new>
#include <typeinfo>

#include "containers.h"
