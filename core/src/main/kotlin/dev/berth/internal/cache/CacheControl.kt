package dev.berth.internal.cache

import dev.berth.message.Headers

/** RFC 9111 §1.2.2: what a larger number of seconds counts as. */
private const val MAX_SECONDS = 1L shl 31

/** The directives of a message (RFC 9111 §5.2). Of two with one name, the first counts (§4.2.1). */
internal class CacheControl(headers: Headers) {
    private val directives = headers.elements("Cache-Control").map {
        it.substringBefore('=').trim().lowercase() to it.substringAfter('=', "").removeSurrounding("\"")
    }

    val isEmpty: Boolean get() = directives.isEmpty()

    operator fun contains(name: String): Boolean = argumentOf(name) != null

    fun argumentOf(name: String): String? = directives.firstOrNull { it.first == name }?.second

    /** The argument of [name], or null without that directive. An invalid one is zero, which is the safe side. */
    fun millisOf(name: String): Long? = argumentOf(name)?.let { deltaMillis(it) ?: 0 }
}

/** RFC 9111 §1.2.2. */
internal fun deltaMillis(seconds: String): Long? = when {
    seconds.isEmpty() || seconds.any { it !in '0'..'9' } -> null
    else -> minOf(seconds.toLongOrNull() ?: MAX_SECONDS, MAX_SECONDS) * 1000
}
