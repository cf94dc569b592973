package dev.berth.bench

/** A load: each of [callers] has a connection's worth of the pool, and makes one call after another. */
internal class Scenario(val name: String, val title: String, val callers: Int, bodySize: Int) {
    /** What the server answers. */
    val body = ByteArray(bodySize) { ('a' + it % 26).code.toByte() }

    fun url(port: Int) = "http://$LOOPBACK:$port/$name"
}

internal val SCENARIOS = listOf(
    Scenario("get", "100-byte GET, HTTP/1.1, 64 callers", callers = 64, bodySize = 100),
).associateBy { it.name }
