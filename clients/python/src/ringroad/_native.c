/* The usual lookup of _mapping.py and the gate of _fast_path.py, where Python would take as long as librdkafka does
 * for the whole record. */
#define Py_LIMITED_API 0x030A0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <structmember.h>
#include <time.h>

#define M 0x5bd1e995u
#define SEED 0x9747b28cu
#define SLOTS 65536

/* A lookup's state is a tuple of these. */
enum { TABLE, ACTIVE_TABLE, OVERRIDES, ADOPTED_AT, ACTIVE, ADOPTED_HASH };

typedef struct {
    uint32_t source, first_slot, last_slot, target;
} SlotOverride;

static uint32_t hash(const unsigned char *key, Py_ssize_t length) {
    uint32_t h = SEED ^ (uint32_t)length;
    for (; length >= 4; key += 4, length -= 4) {
        uint32_t k = (key[0] | key[1] << 8 | key[2] << 16 | (uint32_t)key[3] << 24) * M;
        h = h * M ^ (k ^ k >> 24) * M;
    }
    if (length > 0) {
        while (length-- > 0) {
            h ^= (uint32_t)key[length] << 8 * length;
        }
        h *= M;
    }
    h = (h ^ h >> 13) * M;
    return h ^ h >> 15;
}

static uint32_t owner_in(PyObject *table, uint32_t slot) {
    uint16_t owner;
    memcpy(&owner, PyBytes_AsString(table) + slot * sizeof owner, sizeof owner);
    return owner;
}

/* Packs a partition, before any slot override, and a slot into one number that sorts by both. */
static uint32_t cell_id(uint32_t partition, uint32_t slot) {
    return partition * SLOTS + slot;
}

static uint32_t after_overrides(PyObject *overrides, uint32_t owner, uint32_t slot) {
    uint32_t cell = cell_id(owner, slot);
    const char *all = PyBytes_AsString(overrides);
    size_t low = 0, high = (size_t)PyBytes_Size(overrides) / sizeof(SlotOverride);
    while (low < high) {
        size_t middle = (low + high) / 2;
        SlotOverride found;
        memcpy(&found, all + middle * sizeof found, sizeof found);
        if (cell > cell_id(found.source, found.last_slot)) {
            low = middle + 1;
        } else if (cell < cell_id(found.source, found.first_slot)) {
            high = middle;
        } else {
            return found.target;
        }
    }
    return owner;
}

static PyObject *murmur2(PyObject *Py_UNUSED(module), PyObject *key) {
    char *bytes;
    Py_ssize_t length;
    if (PyBytes_AsStringAndSize(key, &bytes, &length) < 0) {
        return NULL;
    }
    return PyLong_FromUnsignedLong(hash((const unsigned char *)bytes, length));
}

static PyObject *partition(PyObject *state, PyObject *key) {
    char *bytes;
    Py_ssize_t length;
    if (PyBytes_AsStringAndSize(key, &bytes, &length) < 0) {
        return NULL;
    }
    uint32_t h = hash((const unsigned char *)bytes, length), slot = h >> 16;
    uint32_t owner = owner_in(PyTuple_GetItem(state, TABLE), slot);
    uint32_t adopted_at = (uint32_t)PyLong_AsLong(PyTuple_GetItem(state, ADOPTED_AT));
    if (owner < adopted_at) {
        uint32_t number = h & 0x7fffffff;
        PyObject *adopted_hash = PyTuple_GetItem(state, ADOPTED_HASH);
        if (adopted_hash != Py_None) {
            PyObject *result = PyObject_CallFunctionObjArgs(adopted_hash, key, NULL);
            if (result == NULL) {
                return NULL;
            }
            number = (uint32_t)PyLong_AsUnsignedLongMask(result);
            Py_DECREF(result);
        }
        owner = number % adopted_at;
    }
    owner = after_overrides(PyTuple_GetItem(state, OVERRIDES), owner, slot);
    if (owner >= (uint32_t)PyLong_AsLong(PyTuple_GetItem(state, ACTIVE))) {
        owner = owner_in(PyTuple_GetItem(state, ACTIVE_TABLE), slot);
    }
    return PyLong_FromUnsignedLong(owner);
}

static PyMethodDef partition_method = {"partition", partition, METH_O, "Returns the partition of a serialized key."};

static PyObject *lookup(PyObject *Py_UNUSED(module), PyObject *state) {
    PyObject *table, *active_table, *overrides, *adopted_hash;
    int adopted_at, active;
    if (!PyArg_ParseTuple(state, "SSSiiO", &table, &active_table, &overrides, &adopted_at, &active, &adopted_hash)) {
        return NULL;
    }
    if (PyBytes_Size(table) != 2 * SLOTS || PyBytes_Size(active_table) != 2 * SLOTS) {
        PyErr_SetString(PyExc_ValueError, "A table takes two bytes for each slot");
        return NULL;
    }
    return PyCFunction_New(&partition_method, state);
}

/* PureGate in _fast_path.py says what this does. A placer never refers to its gate, so there is no cycle to collect. */
typedef struct {
    PyObject_HEAD
    PyObject *placer;
    long long expires_at_wall_ms, placed;
    double expires_at_monotonic, last_placed_at;
    PyObject *time_module, *time_ns_name, *monotonic_name;
} Gate;

static PyObject *gate_new(PyTypeObject *type, PyObject *Py_UNUSED(args), PyObject *Py_UNUSED(keywords)) {
    Gate *gate = (Gate *)PyType_GenericAlloc(type, 0);
    if (gate == NULL) {
        return NULL;
    }
    gate->last_placed_at = -INFINITY;
    if (!(gate->time_module = PyImport_ImportModule("time")) ||
        !(gate->time_ns_name = PyUnicode_InternFromString("time_ns")) ||
        !(gate->monotonic_name = PyUnicode_InternFromString("monotonic"))) {
        Py_CLEAR(gate);
    }
    return (PyObject *)gate;
}

static void gate_dealloc(PyObject *self) {
    Gate *gate = (Gate *)self;
    PyTypeObject *type = Py_TYPE(self);
    Py_XDECREF(gate->placer);
    Py_XDECREF(gate->time_module);
    Py_XDECREF(gate->time_ns_name);
    Py_XDECREF(gate->monotonic_name);
    ((freefunc)(uintptr_t)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF(type);
}

#ifdef __linux__
static bool is_built_in(PyObject *functions, PyObject *name) {
    PyObject *function = PyDict_GetItemWithError(functions, name);
    return function != NULL && Py_IS_TYPE(function, &PyCFunction_Type);
}
#endif

/* Reads what time.time_ns and time.monotonic give, or returns false with an exception set. */
static bool read_clocks(Gate *gate, long long *wall_ns, double *monotonic) {
#ifdef __linux__
    /* Asking the system takes half as long, and gives the same unless a program has replaced Python's functions. */
    PyObject *functions = PyModule_GetDict(gate->time_module);
    struct timespec wall, elapsed;
    if (is_built_in(functions, gate->time_ns_name) && is_built_in(functions, gate->monotonic_name) &&
        clock_gettime(CLOCK_REALTIME, &wall) == 0 && clock_gettime(CLOCK_MONOTONIC, &elapsed) == 0) {
        *wall_ns = wall.tv_sec * 1000000000LL + wall.tv_nsec;
        *monotonic = (double)(elapsed.tv_sec * 1000000000LL + elapsed.tv_nsec) / 1e9;
        return true;
    }
#endif
    PyObject *reading = PyObject_CallMethodObjArgs(gate->time_module, gate->time_ns_name, NULL);
    *wall_ns = reading ? PyLong_AsLongLong(reading) : 0;
    Py_XDECREF(reading);
    if (PyErr_Occurred()) {
        return false;
    }
    reading = PyObject_CallMethodObjArgs(gate->time_module, gate->monotonic_name, NULL);
    *monotonic = reading ? PyFloat_AsDouble(reading) : 0;
    Py_XDECREF(reading);
    return !PyErr_Occurred();
}

static PyObject *gate_admit(PyObject *self, PyObject *placer) {
    Gate *gate = (Gate *)self;
    long long wall_ns;
    double now;
    if (gate->placer != placer) {
        Py_RETURN_NONE;
    }
    if (!read_clocks(gate, &wall_ns, &now)) {
        return NULL;
    }
    long long wall_ms = wall_ns / 1000000;
    /* A clock that is written in Python may have let another thread close the gate. */
    if (wall_ms > gate->expires_at_wall_ms || now > gate->expires_at_monotonic || gate->placer != placer) {
        Py_RETURN_NONE;
    }
    gate->placed++;
    gate->last_placed_at = now;
    return PyLong_FromLongLong(wall_ms);
}

static PyMethodDef gate_methods[] = {
    {"admit", gate_admit, METH_O, "Counts a record and returns its timestamp, or returns None."},
    {NULL, NULL, 0, NULL},
};

static PyMemberDef gate_members[] = {
    {"placer", T_OBJECT, offsetof(Gate, placer), 0, NULL},
    {"expires_at_wall_ms", T_LONGLONG, offsetof(Gate, expires_at_wall_ms), 0, NULL},
    {"expires_at_monotonic", T_DOUBLE, offsetof(Gate, expires_at_monotonic), 0, NULL},
    {"placed", T_LONGLONG, offsetof(Gate, placed), 0, NULL},
    {"last_placed_at", T_DOUBLE, offsetof(Gate, last_placed_at), 0, NULL},
    {NULL, 0, 0, 0, NULL},
};

/* Python takes these functions as void pointers, to which ISO C converts them only by way of an integer. */
#define AS_POINTER(function) ((void *)(uintptr_t)(function))

static PyType_Slot gate_slots[] = {
    {Py_tp_new, AS_POINTER(gate_new)},
    {Py_tp_dealloc, AS_POINTER(gate_dealloc)},
    {Py_tp_methods, gate_methods},
    {Py_tp_members, gate_members},
    {0, NULL},
};

static PyType_Spec gate_spec = {
    "ringroad._native.Gate", sizeof(Gate), 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, gate_slots,
};

static int add_gate(PyObject *module) {
    PyObject *type = PyType_FromSpec(&gate_spec);
    int result = PyModule_AddObjectRef(module, "Gate", type);
    Py_XDECREF(type);
    return result;
}

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, AS_POINTER(add_gate)}, {0, NULL}};

static PyMethodDef methods[] = {
    {"murmur2", murmur2, METH_O, "Returns Kafka's hash of a key."},
    {"lookup", lookup, METH_VARARGS, "Returns the function from a key to its partition."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "ringroad._native", .m_methods = methods, .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__native(void) {
    return PyModuleDef_Init(&definition);
}
