package dev.berth.internal.wire

/** RFC 9113 §3.4. */
internal const val HTTP2_PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"

/** HTTP/2, frame by frame (RFC 9113 §4.1). Header blocks hold secrets in compressed form, so they count as such. */
internal class Http2Transcript(private var awaitsPreface: Boolean, private val showsSecrets: Boolean) : Transcript {
    private val unread = StringBuilder()

    override fun feed(octets: String): List<String> = buildList {
        unread.append(octets)
        var at = 0
        if (awaitsPreface) {
            if (unread.length < HTTP2_PREFACE.length) return@buildList
            add("HTTP/2 preface")
            at = HTTP2_PREFACE.length
            awaitsPreface = false
        }
        while (unread.length - at >= HEADER_SIZE) {
            val end = at + HEADER_SIZE + unread.number(at, 3).toInt()
            if (end > unread.length) break
            addAll(linesOf(unread.substring(at, at + HEADER_SIZE), unread.substring(at + HEADER_SIZE, end)))
            at = end
        }
        unread.delete(0, at)
    }

    override fun rest(): List<String> =
        listOfNotNull("(${unread.length} bytes of an unfinished frame)".takeIf { unread.isNotEmpty() })
            .also { unread.setLength(0) }

    private fun linesOf(header: String, payload: String): List<String> {
        val type = TYPES.getOrElse(header[3].code) { "0x${header[3].hex}" }
        val flags = header[4].code
        val flagNames = FLAGS[type].orEmpty().filterKeys { flags and it != 0 }.values.joinToString("") { " $it" }
        val stream = header.number(5, 4) and Int.MAX_VALUE.toLong()
        val title = "$type stream=$stream flags=0x${header[4].hex}$flagNames length=${payload.length}"
        val content = when (type) {
            "DATA" -> dataOf(payload, flags and PADDED != 0).takeIf { it.isNotEmpty() }?.let(::textLines)
            else -> payload.takeIf { showsSecrets && it.isNotEmpty() }?.let { listOf(hexOf(it)) }
        }
        return listOf(title + detailsOf(type, payload)) + content.orEmpty()
    }

    private fun dataOf(payload: String, isPadded: Boolean) =
        if (isPadded && payload.isNotEmpty()) payload.drop(1).dropLast(payload[0].code) else payload

    private fun detailsOf(type: String, payload: String): String = when {
        payload.length < 4 -> ""
        type == "RST_STREAM" -> " error=${payload.number(0, 4)}"
        type == "WINDOW_UPDATE" -> " increment=${payload.number(0, 4)}"
        type == "GOAWAY" && payload.length >= 8 -> " last=${payload.number(0, 4)} error=${payload.number(4, 4)}"
        type == "SETTINGS" -> payload.windowed(6, 6).joinToString("") { " ${it.number(0, 2)}=${it.number(2, 4)}" }
        else -> ""
    }

    private fun hexOf(octets: String) = octets.asIterable().joinToString("") { it.hex }

    private fun CharSequence.number(from: Int, size: Int): Long =
        subSequence(from, from + size).fold(0L) { sum, octet -> sum * 256 + octet.code }

    private val Char.hex get() = code.toString(16).padStart(2, '0')

    private companion object {
        const val HEADER_SIZE = 9
        const val PADDED = 8
        val TYPES = "DATA HEADERS PRIORITY RST_STREAM SETTINGS PUSH_PROMISE PING GOAWAY WINDOW_UPDATE CONTINUATION"
            .split(' ')
        val FLAGS = mapOf(
            "DATA" to mapOf(1 to "END_STREAM", PADDED to "PADDED"),
            "HEADERS" to mapOf(1 to "END_STREAM", 4 to "END_HEADERS", PADDED to "PADDED", 32 to "PRIORITY"),
            "SETTINGS" to mapOf(1 to "ACK"),
            "PUSH_PROMISE" to mapOf(4 to "END_HEADERS", PADDED to "PADDED"),
            "PING" to mapOf(1 to "ACK"),
            "CONTINUATION" to mapOf(4 to "END_HEADERS"),
        )
    }
}
