package dev.berth.download

import dev.berth.message.Headers

/** `Content-Range: bytes first-last/size` (RFC 9110 §14.4). */
internal class ContentRange(val first: Long, val last: Long, val size: Long) {
    companion object {
        private val SYNTAX = Regex("""bytes +(\d{1,18})-(\d{1,18})/(\d{1,18})""", RegexOption.IGNORE_CASE)

        /** Null if it is absent, invalid, or silent on the size, without which a file cannot be known to be whole. */
        fun of(headers: Headers): ContentRange? {
            val match = SYNTAX.matchEntire(headers.joined("Content-Range").orEmpty()) ?: return null
            val (first, last, size) = match.groupValues.drop(1).map(String::toLong)
            return ContentRange(first, last, size).takeIf { last in first until size }
        }
    }
}
