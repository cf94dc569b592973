package dev.berth.internal.http1

import dev.berth.internal.coding.TransferCodings
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.contentLength
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.protocolFault
import dev.berth.internal.http.responseHasBody
import dev.berth.internal.settings.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import java.nio.ByteBuffer

/** Tells a body's data from the framing around it. It never touches the data, so that can go straight to its user. */
internal sealed class BodyFraming {
    /** How many of the next bytes are data. When none are, and the body is not complete, call [readFraming]. */
    var dataAhead: Long = 0
        protected set

    open val length: Long? get() = null
    open val trailers: Headers get() = NO_HEADERS
    abstract val isComplete: Boolean

    /** As [HeadParser.hasForgiven], for the trailers. */
    open val hasForgiven: Boolean get() = false

    fun tookData(count: Int) {
        dataAhead -= count
    }

    /** Takes framing from [input] until data follows, the body is complete, or the input is used up. */
    open fun readFraming(input: ByteBuffer) = Unit

    class Sized(override val length: Long) : BodyFraming() {
        init {
            dataAhead = length
        }

        override val isComplete: Boolean get() = dataAhead == 0L
    }

    class UntilClose : BodyFraming() {
        init {
            dataAhead = Long.MAX_VALUE
        }

        override var isComplete: Boolean = false
    }

    /** RFC 9112 §7.1. */
    class Chunked(private val options: CallOptions) : BodyFraming() {
        private val lines = LineScanner(MAX_CHUNK_LINE) {
            limitFault("A chunk's size line is longer than $MAX_CHUNK_LINE bytes")
        }
        private var isAfterData = false
        private var surplus = 0L
        private var trailerParser: FieldParser? = null

        override var trailers: Headers = NO_HEADERS
        override var isComplete: Boolean = false

        override val hasForgiven: Boolean get() = trailerParser?.hasForgiven == true

        override fun readFraming(input: ByteBuffer) {
            while (dataAhead == 0L && trailerParser == null && lines.next(input)) {
                lines.budget = MAX_CHUNK_LINE
                if (!isAfterData) {
                    dataAhead = parseSize(lines.text())
                    weigh(lines.end - lines.start)
                    if (dataAhead == 0L) trailerParser = FieldParser(options, isTrailer = true)
                } else if (!lines.isEmptyLine) {
                    throw protocolFault("A chunk is longer than its size line says")
                }
                isAfterData = !isAfterData
            }
            trailers = trailerParser?.feed(input) ?: return
            isComplete = true
        }

        /** RFC 9112 §7.1.1. `maxBodyBytes` counts only data, so the rest must stay in proportion to that. */
        private fun weigh(lineLength: Int) {
            surplus = maxOf(surplus + lineLength - USUAL_CHUNK_LINE, dataAhead) - dataAhead
            if (surplus > MAX_SURPLUS) throw limitFault("The chunk extensions outweigh the data by $MAX_SURPLUS bytes")
        }

        private fun parseSize(line: String): Long {
            val digits = line.substringBefore(';').trimEnd(' ', '\t')
            val isHex = digits.all { it in '0'..'9' || it in 'a'..'f' || it in 'A'..'F' }
            return digits.takeIf { isHex }?.toLongOrNull(16)
                ?: throw protocolFault("${excerpt(digits)} is not a chunk size")
        }
    }

    companion object {
        private const val MAX_CHUNK_LINE = 4096

        /** Has room for a signature, which some servers put on every chunk. */
        private const val USUAL_CHUNK_LINE = 128
        private const val MAX_SURPLUS = 64 shl 10

        /** RFC 9112 §6.3. */
        fun of(method: String, head: ReceivedHead, options: CallOptions): BodyFraming {
            if (!responseHasBody(method, head.status)) return Sized(0)
            if ("Transfer-Encoding" !in head.headers) return unchunked(head)
            val codings = TransferCodings(head.headers)
            return when {
                codings.isChunked -> Chunked(options)
                codings.compressions.isEmpty() -> unchunked(head)
                "Content-Length" !in head.headers -> UntilClose()
                else -> throw protocolFault("The response has a Content-Length, and a transfer coding that voids it")
            }
        }

        private fun unchunked(head: ReceivedHead) = head.headers.contentLength()?.let(::Sized) ?: UntilClose()

        /** RFC 9112 §6.1 and §6.3: framing that two readers could take differently ends the connection. */
        fun isAmbiguous(head: ReceivedHead): Boolean = "Transfer-Encoding" in head.headers &&
            (head.version == HttpVersion.HTTP_1_0 || "Content-Length" in head.headers || !isPlainlyChunked(head))

        private fun isPlainlyChunked(head: ReceivedHead) =
            head.headers.only("Transfer-Encoding").equals("chunked", ignoreCase = true)
    }
}
