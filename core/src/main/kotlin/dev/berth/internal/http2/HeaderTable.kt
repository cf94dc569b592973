package dev.berth.internal.http2

/** A field as HPACK sees it. [size] is by RFC 7541 §4.1; an invalid name or value spoils its message. */
internal class Field(
    val name: String,
    val value: String,
    val size: Int = name.length + value.length + ENTRY_OVERHEAD,
    val hasValidName: Boolean = true,
    val hasValidValue: Boolean = true,
)

internal const val ENTRY_OVERHEAD: Int = 32
internal const val DEFAULT_TABLE_SIZE: Int = 4096

/** The static table and one direction's dynamic table, under one index (RFC 7541 §2.3). */
internal class HeaderTable {
    private val newestFirst = ArrayDeque<Field>()
    private var size = 0

    var capacity: Int = DEFAULT_TABLE_SIZE
        set(value) {
            field = value
            evict()
        }

    operator fun get(index: Int): Field = STATIC.getOrNull(index - 1) ?: newestFirst.getOrNull(index - 1 - STATIC.size)
        ?: throw compressionError("no table entry has the index $index")

    fun add(field: Field) {
        newestFirst.addFirst(field)
        size += field.size
        evict()
    }

    /** The index of the entry with this name and value, or 0. */
    fun indexOf(name: String, value: String): Int {
        var index = staticIndexOf(name)
        while (index in 1..STATIC.size && STATIC[index - 1].name == name) {
            if (STATIC[index - 1].value == value) return index
            index++
        }
        return dynamicIndex { it.value == value && it.name == name }
    }

    /** The index of an entry with this name, or 0. */
    fun indexOf(name: String): Int = staticIndexOf(name).takeIf { it > 0 } ?: dynamicIndex { it.name == name }

    private inline fun dynamicIndex(matches: (Field) -> Boolean): Int {
        for (at in newestFirst.indices) if (matches(newestFirst[at])) return STATIC.size + 1 + at
        return 0
    }

    private fun evict() {
        while (size > capacity) size -= newestFirst.removeLast().size
    }

    private companion object {
        /** RFC 7541 Appendix A. */
        val STATIC: List<Field> = listOf(
            ":authority", ":method GET", ":method POST", ":path /", ":path /index.html", ":scheme http",
            ":scheme https", ":status 200", ":status 204", ":status 206", ":status 304", ":status 400", ":status 404",
            ":status 500", "accept-charset", "accept-encoding gzip, deflate", "accept-language", "accept-ranges",
            "accept", "access-control-allow-origin", "age", "allow", "authorization", "cache-control",
            "content-disposition", "content-encoding", "content-language", "content-length", "content-location",
            "content-range", "content-type", "cookie", "date", "etag", "expect", "expires", "from", "host", "if-match",
            "if-modified-since", "if-none-match", "if-range", "if-unmodified-since", "last-modified", "link",
            "location", "max-forwards", "proxy-authenticate", "proxy-authorization", "range", "referer", "refresh",
            "retry-after", "server", "set-cookie", "strict-transport-security", "transfer-encoding", "user-agent",
            "vary", "via", "www-authenticate",
        ).map { Field(it.substringBefore(' '), it.substringAfter(' ', "")) }

        val FIRST_INDEX_BY_NAME: Map<String, Int> = STATIC.indices.reversed().associate { STATIC[it].name to it + 1 }

        fun staticIndexOf(name: String): Int = FIRST_INDEX_BY_NAME[name] ?: 0
    }
}
