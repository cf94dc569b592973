package dev.berth.bench

import kotlinx.serialization.Serializable

internal enum class Protocol(val scheme: String, val version: String) {
    PLAIN("http", "HTTP/1.1"),
    TLS("https", "HTTP/1.1"),
    HTTP_2("https", "HTTP/2.0"),
}

/** What each call finds in its client's cache. */
internal enum class CacheUse { HIT, MISS }

/** What a client is set up for: each of [callers] makes one call after another, over [connections] in all. */
@Serializable
internal data class Workload(
    val callers: Int,
    val connections: Int = callers,
    val protocol: Protocol = Protocol.PLAIN,
    val bodySize: Int = 100,
    val uploadSize: Int = 0,
    val pipelineDepth: Int = 1,
    val reusesConnections: Boolean = true,
    /** If set, calls start at this many a second, whether or not the earlier ones have ended. */
    val steadyRate: Int? = null,
    /** Calls of the same client that wait on another server meanwhile. */
    val heldCalls: Int = 0,
    /** Whether the client has one core and nginx another. Otherwise they share all. */
    val hasOwnCore: Boolean = false,
    /** Whether the server is behind a [Relay], and Berth keeps its default settings. */
    val isDistant: Boolean = false,
    /** If set, responses may be cached, and their URLs differ. */
    val cacheUse: CacheUse? = null,
) {
    val isHttp2: Boolean get() = protocol == Protocol.HTTP_2
    val callsInFlight: Int get() = maxOf(if (isHttp2) callers else connections * pipelineDepth, heldCalls)

    /** A read buffer for the peers whose default would slow a large body down. */
    val largeBuffer: Int? get() = (64 * 1024).takeIf { bodySize > it }

    /** What the server answers. */
    fun body(): ByteArray = letters(bodySize)

    /** What to POST, or null for a GET. */
    fun upload(): ByteArray? = if (uploadSize > 0) letters(uploadSize) else null

    fun url(port: Int): String = "${protocol.scheme}://$LOOPBACK:$port/${if (uploadSize > 0) "upload" else "body"}"

    /** A pool grows on demand, so a large one may stay a little short of its limit. */
    fun checkConnections(used: Int) {
        val least = if (steadyRate == null) connections - connections / 8 else 1
        // A pool with room for the held calls may open a second while it takes the first back.
        val most = if (heldCalls > 0) connections + 1 else connections
        check(used in least..most) { "used $used connections, where the scenario has $connections" }
    }
}

private fun letters(size: Int) = ByteArray(size) { ('a' + it % 26).code.toByte() }
