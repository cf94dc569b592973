package dev.berth.internal.http1

private val USUAL_NAMES = listOf(
    "Accept-Ranges", "Age", "Cache-Control", "Connection", "Content-Encoding", "Content-Length", "Content-Type", "Date",
    "ETag", "Expires", "Keep-Alive", "Last-Modified", "Location", "Server", "Set-Cookie", "Transfer-Encoding", "Vary",
)

private val namesByLength: Array<Array<String>> = Array(USUAL_NAMES.maxOf { it.length } + 1) { length ->
    USUAL_NAMES.filter { it.length == length }.flatMap { listOf(it, it.lowercase()) }.toTypedArray()
}

/** A field's name as text. A usual one is shared, which saves making it, and lets a lookup match it by identity. */
internal fun fieldName(bytes: ByteArray, start: Int, end: Int): String =
    namesByLength.getOrNull(end - start)?.find { it.isAt(bytes, start) }
        ?: String(bytes, start, end - start, Charsets.ISO_8859_1)

private fun String.isAt(bytes: ByteArray, start: Int): Boolean {
    for (at in indices) if (this[at].code != bytes[start + at].toInt()) return false
    return true
}
