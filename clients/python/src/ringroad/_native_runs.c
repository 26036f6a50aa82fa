/* What _runs.py does for each message, where Python would add a third to the time that the client takes for it. */
#define Py_LIMITED_API 0x030A0000
#include <Python.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <structmember.h>
#include <time.h>

/* These clocks lag by a few milliseconds, and are several times quicker to read. */
#ifdef CLOCK_MONOTONIC_COARSE
#define ELAPSED_CLOCK CLOCK_MONOTONIC_COARSE
#define WALL_CLOCK CLOCK_REALTIME_COARSE
#else
#define ELAPSED_CLOCK CLOCK_MONOTONIC
#define WALL_CLOCK CLOCK_REALTIME
#endif

static double now(clockid_t clock) {
    struct timespec reading;
    clock_gettime(clock, &reading);
    return (double)reading.tv_sec + (double)reading.tv_nsec * 1e-9;
}

enum { ERROR, PARTITION, TOPIC, GETTERS };
static const char *const GETTER_NAMES[GETTERS] = {"error", "partition", "topic"};

/* Where a message came from: the C functions behind three of its methods, and what they returned. */
typedef struct {
    /* It is NULL, and no event matches, after an error or if the client's methods are not what is expected here. */
    PyObject *type;
    PyCFunction getters[GETTERS];
    PyObject *values[GETTERS];
} Origin;

static void clear_origin(Origin *origin) {
    Py_CLEAR(origin->type);
    for (int i = 0; i < GETTERS; i++) {
        Py_CLEAR(origin->values[i]);
    }
}

/* Fills an empty origin, or returns false with an exception set. */
static bool read_origin(Origin *origin, PyObject *message) {
    for (int i = 0; i < GETTERS; i++) {
        PyObject *method = PyObject_GetAttrString(message, GETTER_NAMES[i]);
        if (method == NULL) {
            return false;
        }
        bool is_getter = PyCFunction_Check(method) && PyCFunction_GetFlags(method) == METH_NOARGS &&
                         PyCFunction_GetSelf(method) == message;
        origin->getters[i] = is_getter ? PyCFunction_GetFunction(method) : NULL;
        Py_DECREF(method);
        if (!is_getter) {
            return true;
        }
        if ((origin->values[i] = origin->getters[i](message, NULL)) == NULL) {
            return false;
        }
    }
    if (origin->values[ERROR] == Py_None) {
        origin->type = Py_NewRef((PyObject *)Py_TYPE(message));
    }
    return true;
}

/* Returns 1 if an event is a message from there, 0 if not, and -1 with an exception set. */
static int comes_from(const Origin *origin, PyObject *event) {
    int same = (PyObject *)Py_TYPE(event) == origin->type;
    for (int i = 0; same == 1 && i < GETTERS; i++) {
        PyObject *value = origin->getters[i](event, NULL), *expected = origin->values[i];
        if (value == NULL) {
            return -1;
        }
        same = value == expected ? 1 : i == ERROR ? 0 : PyObject_RichCompareBool(value, expected, Py_EQ);
        Py_DECREF(value);
    }
    return same;
}

static PyObject *end_of_run(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *events;
    Py_ssize_t start;
    if (!PyArg_ParseTuple(args, "O!n", &PyList_Type, &events, &start)) {
        return NULL;
    }
    Origin origin = {0};
    PyObject *first = PyList_GetItem(events, start);
    int same = first != NULL && read_origin(&origin, first) ? 1 : -1;
    Py_ssize_t end = start + 1;
    while (same == 1 && end < PyList_Size(events) && (same = comes_from(&origin, PyList_GetItem(events, end))) == 1) {
        end++;
    }
    clear_origin(&origin);
    return same < 0 ? NULL : PyLong_FromSsize_t(end);
}

/* A message never refers to its run, so there is no cycle to collect. */
typedef struct {
    PyObject_HEAD
    Origin origin;
    PyObject *last;
    double ends_at_elapsed, ends_at_wall;
} Run;

static void run_dealloc(PyObject *self) {
    Run *run = (Run *)self;
    PyTypeObject *type = Py_TYPE(self);
    clear_origin(&run->origin);
    Py_XDECREF(run->last);
    ((freefunc)(uintptr_t)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF(type);
}

static PyObject *run_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords)) {
    PyObject *first;
    double seconds;
    Run *run = PyArg_ParseTuple(args, "Od", &first, &seconds) ? (Run *)PyType_GenericAlloc(type, 0) : NULL;
    if (run == NULL) {
        return NULL;
    }
    run->last = Py_NewRef(first);
    run->ends_at_elapsed = now(ELAPSED_CLOCK) + seconds;
    run->ends_at_wall = now(WALL_CLOCK) + seconds;
    if (!read_origin(&run->origin, first)) {
        Py_CLEAR(run);
    }
    return (PyObject *)run;
}

static PyObject *run_is_continued_by(PyObject *self, PyObject *event) {
    Run *run = (Run *)self;
    int same = comes_from(&run->origin, event);
    if (same < 0) {
        return NULL;
    }
    return PyBool_FromLong(same && now(ELAPSED_CLOCK) < run->ends_at_elapsed && now(WALL_CLOCK) < run->ends_at_wall);
}

static PyObject *run_end(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    clear_origin(&((Run *)self)->origin);
    Py_RETURN_NONE;
}

static PyMethodDef run_methods[] = {
    {"is_continued_by", run_is_continued_by, METH_O, "Says whether an event belongs to this run."},
    {"end", run_end, METH_NOARGS, "Lets no further event belong to it."},
    {NULL, NULL, 0, NULL},
};

static PyMemberDef run_members[] = {{"last", T_OBJECT_EX, offsetof(Run, last), 0, NULL}, {NULL, 0, 0, 0, NULL}};

/* Python takes these functions as void pointers, to which ISO C converts them only by way of an integer. */
#define AS_POINTER(function) ((void *)(uintptr_t)(function))

static PyType_Slot run_slots[] = {
    {Py_tp_new, AS_POINTER(run_new)},
    {Py_tp_dealloc, AS_POINTER(run_dealloc)},
    {Py_tp_methods, run_methods},
    {Py_tp_members, run_members},
    {0, NULL},
};

static PyType_Spec run_spec = {"ringroad._native_runs.Run", sizeof(Run), 0, Py_TPFLAGS_DEFAULT, run_slots};

static int add_run(PyObject *module) {
    PyObject *type = PyType_FromSpec(&run_spec);
    int result = PyModule_AddObjectRef(module, "Run", type);
    Py_XDECREF(type);
    return result;
}

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, AS_POINTER(add_run)}, {0, NULL}};

static PyMethodDef methods[] = {
    {"end_of_run", end_of_run, METH_VARARGS, "Returns the index past the run that starts at an index."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "ringroad._native_runs", .m_methods = methods, .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__native_runs(void) {
    return PyModuleDef_Init(&definition);
}
