package dev.berth.internal.download

import dev.berth.message.Headers

/** `Content-Range: bytes first-last/size` (RFC 9110 §14.4). */
internal class ContentRange(val first: Long, val last: Long, val size: Long) {
    companion object {
        private val SYNTAX = Regex("""bytes +(\d{1,18})-(\d{1,18})/(\d{1,18}|\*)""", RegexOption.IGNORE_CASE)

        /** Null if it is absent or invalid, or if neither it nor [knownSize] tells when the file is whole. */
        fun of(headers: Headers, knownSize: Long? = null): ContentRange? {
            val (first, last, stated) = SYNTAX.matchEntire(headers.joined("Content-Range").orEmpty())?.destructured
                ?: return null
            val size = stated.toLongOrNull() ?: knownSize ?: return null
            return ContentRange(first.toLong(), last.toLong(), size).takeIf { it.last in it.first until size }
        }
    }
}
