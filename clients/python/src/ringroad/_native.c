/* The usual lookup of _mapping.py, where Python would take as long as librdkafka does for the whole record. */
#define Py_LIMITED_API 0x030A0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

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

static PyMethodDef methods[] = {
    {"murmur2", murmur2, METH_O, "Returns Kafka's hash of a key."},
    {"lookup", lookup, METH_VARARGS, "Returns the function from a key to its partition."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "ringroad._native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    return PyModuleDef_Init(&definition);
}
