"""Reachability and cycles in a directed graph, without recursion."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def reachable(roots: Iterable[Vertex], successors: Callable[[Vertex], Iterable[Vertex]]) -> list[Vertex]:
    """The roots and all that they lead to, nearest first."""
    order = list(dict.fromkeys(roots))
    seen = set(order)
    for vertex in order:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def components(
    roots: Iterable[Vertex], successors: Callable[[Vertex], Iterable[Vertex]]
) -> Iterator[list[Vertex]]:
    """Tarjan's strongly connected components, each after all those that it leads to."""
    low: dict[Vertex, float] = {}
    stack: list[Vertex] = []
    for root in roots:
        path = [] if root in low else [(root, iter(successors(root)), 0)]
        if path:
            low[root] = 0
            stack.append(root)
        while path:
            vertex, rest, height = path[-1]
            for successor in rest:
                if successor not in low:
                    low[successor] = len(stack)
                    path.append((successor, iter(successors(successor)), len(stack)))
                    stack.append(successor)
                    break
                low[vertex] = min(low[vertex], low[successor])
            else:
                path.pop()
                if low[vertex] == height:
                    component = stack[height:]
                    del stack[height:]
                    low.update(dict.fromkeys(component, float("inf")))
                    yield component
                elif path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[vertex])


def on_cycles(graph: dict[Vertex, list[Vertex]]) -> set[Vertex]:
    return {
        vertex
        for component in components(graph, lambda vertex: graph.get(vertex, ()))
        for vertex in component
        if len(component) > 1 or vertex in graph.get(vertex, ())
    }


def shortest_cycle(graph: dict[Vertex, list[Vertex]], vertex: Vertex) -> list[Vertex]:
    """The vertices of a shortest way from a vertex back to itself, beginning with it."""
    came_from: dict[Vertex, Vertex] = {}
    queue = deque([vertex])
    while queue and vertex not in came_from:
        current = queue.popleft()
        for successor in graph.get(current, ()):
            if successor not in came_from:
                came_from[successor] = current
                queue.append(successor)
    cycle = [came_from[vertex]]
    while cycle[-1] != vertex:
        cycle.append(came_from[cycle[-1]])
    return cycle[::-1]
