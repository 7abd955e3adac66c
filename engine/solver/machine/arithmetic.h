// Arithmetic on small integers and finite floats. Anything else, errors included, is left to the host.
#pragma once
#include <cmath>

#include "unification.h"

namespace wam {

struct Number {
    bool is_float;
    int64_t whole;
    double real;

    bool set(int64_t value) { return is_float = false, whole = value, real = double(value), fits(value); }
    bool set(double value) { return is_float = true, real = value, std::isfinite(value); }
    bool set_rounded(double value) { return std::fabs(value) < 1e18 && set(int64_t(value)); }
    Cell cell(Machine& m) const { return is_float ? m.new_float(real) : integer_cell(whole); }
    // Whether a double holds it exactly.
    bool is_exact() const { return is_float || std::llabs(whole) < int64_t(1) << 53; }
};

HOT int64_t modulo(int64_t a, int64_t b) {
    int64_t rest = a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

inline bool integer_power(int64_t base, int64_t exponent, Number& result) {
    int64_t value = 1;
    if (exponent < 0 || exponent > 62) return false;
    while (exponent--)
        if (__builtin_mul_overflow(value, base, &value)) return false;
    return result.set(value);
}

HOT bool apply_to_integers(uint32_t function, int64_t a, int64_t b, Number& result) {
    int64_t product;
    switch (function) {
    case '+': return result.set(a + b);
    case '-': return result.set(a - b);
    case '*': return !__builtin_mul_overflow(a, b, &product) && result.set(product);
    case '/':
        if (b == 0 || std::max(std::llabs(a), std::llabs(b)) >> 53) return false;
        return a % b == 0 ? result.set(a / b) : result.set(double(a) / double(b));
    case '^':
    case name::POWER: return integer_power(a, b, result);
    case name::INTEGER_DIVISION: return b != 0 && result.set(a / b);
    case name::DIV: return b != 0 && result.set((a - modulo(a, b)) / b);
    case name::MOD: return b != 0 && result.set(modulo(a, b));
    case name::REM: return b != 0 && result.set(a % b);
    case name::MIN: return result.set(std::min(a, b));
    case name::MAX: return result.set(std::max(a, b));
    case name::BIT_AND: return result.set(a & b);
    case name::BIT_OR: return result.set(a | b);
    case name::XOR: return result.set(a ^ b);
    case name::SHIFT_LEFT:
        return 0 <= b && b < 60 && !__builtin_mul_overflow(a, int64_t(1) << b, &product) && result.set(product);
    case name::SHIFT_RIGHT: return 0 <= b && b < 64 && result.set(a >> b);
    }
    return false;
}

inline bool apply_to_floats(uint32_t function, double a, double b, Number& result) {
    switch (function) {
    case '+': return result.set(a + b);
    case '-': return result.set(a - b);
    case '*': return result.set(a * b);
    case '/': return b != 0 && result.set(a / b);
    case '^':
    case name::POWER: return a > 0 && a != 1 && b != 0 && result.set(std::pow(a, b));
    }
    return false;
}

inline bool apply_to_one(uint32_t function, Number a, Number& result) {
    switch (function) {
    case '+': return result = a, true;
    case '-': return a.is_float ? result.set(-a.real) : result.set(-a.whole);
    case name::ABS: return a.is_float ? result.set(std::fabs(a.real)) : result.set(int64_t(std::llabs(a.whole)));
    case name::TO_FLOAT: return result.set(a.real);
    case name::TRUNCATE: return a.is_float ? result.set_rounded(std::trunc(a.real)) : result.set(a.whole);
    case name::ROUND:
    case name::TO_INTEGER: return a.is_float ? result.set_rounded(std::round(a.real)) : result.set(a.whole);
    }
    return false;
}

inline bool evaluate(Cell term, Number& result, int& parts_left);

inline bool apply(Cell functor, Cell first, Cell second, Number& result, int& parts_left) {
    Number a, b;
    if (!evaluate(first, a, parts_left)) return false;
    if (arity_of(functor) == 1) return apply_to_one(name_of(functor), a, result);
    if (!evaluate(second, b, parts_left)) return false;
    if (a.is_float || b.is_float) return apply_to_floats(name_of(functor), a.real, b.real, result);
    return apply_to_integers(name_of(functor), a.whole, b.whole, result);
}

// The bound on the parts keeps the recursion short, and ends it on a cyclic term.
constexpr int max_expression_parts = 200;

inline bool evaluate(Cell term, Number& result, int& parts_left) {
    term = deref(term);
    if (tag_of(term) == INTEGER) return result.set(integer_of(term));
    if (is_box(term, FLOAT)) return result.set(double_of(term));
    if (tag_of(term) != STRUCTURE || !parts_left--) return false;
    Arguments args = arguments(term);
    return (args.count == 1 || args.count == 2) &&
           apply(*address(term), args[0], args[args.count - 1], result, parts_left);
}

// The order of two expressions' values; 0 if it is left to the host.
inline unsigned order_of_values(Cell left, Cell right) {
    Number a, b;
    int parts_left = max_expression_parts;
    if (!evaluate(left, a, parts_left) || !evaluate(right, b, parts_left)) return 0;
    if (!a.is_float && !b.is_float) return order_of(a.whole, b.whole);
    return a.is_exact() && b.is_exact() ? unsigned(order_of(a.real, b.real)) : 0;
}

}  // namespace wam
