cimport cython
from hornbeam.engine.native.declarations cimport *

cdef extern from "host.h" namespace "latent":
    const int COPY

    cdef struct PrunedItem "latent::Item":
        int symbol, start, end, first_edge

    cdef struct PrunedEdge "latent::Edge":
        int rule, left, right
        float posterior

    cdef cppclass Backbone:
        pass

    cdef cppclass Pruned:
        bint begin(Backbone&, object, double, double) except +
        double refine(object, object, double, bint) except +
        vector[vector[int]] best(int, object, object, vector[double]&) except +
        vector[PrunedItem]& items()
        vector[PrunedEdge]& edges()
        int last_edge(int)

    void expect(object, object, object, object, object) except +
    void smooth(object, object, object, object, object) except +
    void assign_backbone(Backbone&, int, object, object) except +
    size_t chart_bytes(Backbone&, int)

@cython.final
cdef class CoarseGrammar:
    cdef Backbone backbone

@cython.final
cdef class PrunedForest:
    cdef Pruned pruned
