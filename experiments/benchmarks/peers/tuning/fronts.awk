# awk -f fronts.awk NAME INSTANCE SEED KEY=VALUE…: a made-up solver with two or three responses, after the ZDT, DTLZ and LZ problems.
#
# `t` and `u` say where on the front a setting would lie, and `waste` is 0 if it does. Each instance is twice as large as the
# last. Seed 0 prints the responses without scale or noise, and seed -1 prints the whole front.

function square(x) { return x * x }
function size(x) { return x < 0 ? -x : x }
function log10(x) { return log(x) / log(10) }
function uniform() { state = state * 48271 % 2147483647; return state / 2147483647 }
function normal() { return sqrt(-2 * log(uniform())) * cos(2 * PI * uniform()) }
function stir(text,   i) {
    for (i = 1; i <= length(text); i++) {
        state = (state * 131 + index("0123456789.abcdefghijklmnopqrstuvwxyz", substr(text, i, 1))) % 2147483629 + 1
        uniform()
    }
}

function waste(t,   a, b, c, d) {
    a = p["a"]; b = p["b"]; c = p["c"]; d = p["d"]
    if (name == "convex") return 3 * (square(a - 0.3) + square(b - 0.7) + square(c - 0.55)) + square(d - 0.1)
    if (name == "concave") return 4 * square(a - b + 0.2) + 2 * square(b - 0.6) + size(c - 0.25) + (p["kind"] == "y" ? 0 : 0.3)
    if (name == "effort") return 2 * square(a - 0.2 - 0.6 * t) + square(log10(p["rate"]) + 2) / 3 + (p["kind"] == "z" ? 0 : 0.25)
    if (name == "zdt1") return 9 * (a + b + c + d + p["e"]) / 5
    if (name == "broken") return 2 * (square(a - 0.8) + square(b - 0.35)) + size(c - 0.6) + square(d - 0.5)
    if (name == "curved") return 2 * (square(a - 0.5 - 0.35 * sin(2 * PI * t)) + square(b - t * t) + square(c - 0.4))
    if (name == "three") return 2 * (square(a - 0.65) + square(b - 0.2) + square(c - 0.5))
    # One rule is best for the quick half of the front, and another for the good half.
    if (p["kind"] == "x") return 3 * square(a - 0.75) + square(c - 0.3) + (t > 0.5 ? t - 0.5 : 0)
    if (p["kind"] == "y") return 3 * square(b - 0.25) + square(c - 0.3) + (t < 0.5 ? 0.5 - t : 0)
    return 0.3 + square(c - 0.3)
}

function respond(t, u, w) {
    f[1] = t
    if (name == "concave") f[2] = 1 + w - t * t / (1 + w)
    else if (name == "broken") f[2] = 2 + w - sqrt(t) - t * sin(6 * PI * t)
    else if (name == "effort") { f[1] = 10 ^ (2 * t - 1) * (1 + w / 2); f[2] = 0.5 + 8 * exp(-4 * t) * (1 + w) + 2 * w }
    else if (name == "three") {
        f[1] = (1 + w) * cos(PI * t / 2) * cos(PI * u / 2); f[2] = (1 + w) * cos(PI * t / 2) * sin(PI * u / 2)
        f[3] = (1 + w) * sin(PI * t / 2)
    } else f[2] = 1 + w - sqrt(t * (1 + w))
}

function show(   i, text) {
    for (i = 1; i in f; i++) text = text sprintf(", \"f%d\": %.9g", i, f[i])
    print "{\"objective\": 1" text "}"
}

BEGIN {
    PI = 3.141592653589793; name = ARGV[1]; instance = ARGV[2]; seed = ARGV[3]; state = 1
    if (seed == -1) {
        rows = name == "three" ? 60 : 2000
        for (i = 0; i <= rows; i++) for (j = 0; j <= (name == "three" ? rows : 0); j++) { respond(i / rows, j / rows, 0); show() }
        exit
    }
    stir(instance "x" seed)
    for (i = 4; i < ARGC; i++) {
        split(ARGV[i], pair, "=")
        p[pair[1]] = pair[2]
        stir(pair[2])
    }
    respond(p["t"], p["u"], waste(p["t"]))
    noise = name == "zdt1" ? 0 : name == "concave" || name == "branches" ? 0.1 : name == "curved" ? 0.01 : 0.04
    for (i = 1; seed != 0 && i in f; i++)
        f[i] = 2 ^ (instance - 1) * (name == "effort" ? f[i] * exp(0.2 * normal() - 0.02) : f[i] + noise * normal())
    show()
}
