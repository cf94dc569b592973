package dev.berth.internal.http1

import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import dev.berth.internal.connection.TunnelAnswer
import dev.berth.internal.connection.Tunneller
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.toDecimalOrNull
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.url.Origin
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.ReceivedHead
import java.io.IOException
import java.nio.ByteBuffer

/** Asks an HTTP proxy for a tunnel with CONNECT (RFC 9110 §9.3.6). */
internal object HttpTunnel : Tunneller {
    private const val MAX_SKIPPED_BYTES = 64 shl 10

    override suspend fun ask(
        transport: Transport,
        to: Origin,
        userAgent: String?,
        authorization: String?,
    ): TunnelAnswer {
        val headers = Headers.Builder().add("Host", to.hostAndPort)
        userAgent?.let { headers.add("User-Agent", it) }
        authorization?.let { headers.add("Proxy-Authorization", it) }
        val request = RequestHead("CONNECT", false, to.hostAndPort, HttpVersion.HTTP_1_1, headers.build(), 0)
        transport.write(ByteBuffer.wrap(encodeHead(request)))
        val incoming = ReadBuffer(transport)
        repeat(CallOptions.DEFAULT.maxInterimResponses + 1) {
            val parser = HeadParser(CallOptions.DEFAULT)
            val head = readHead(incoming, parser)
            if (head.status ==
                407
            ) {
                return TunnelAnswer(head, transport.takeIf { !parser.hasForgiven && skip(head, incoming) })
            }
            if (head.status >=
                200
            ) {
                return TunnelAnswer(head, if (incoming.isEmpty) transport else Resumed(incoming, transport))
            }
        }
        throw limitFault("it sent too many interim responses")
    }

    private suspend fun readHead(incoming: ReadBuffer, parser: HeadParser): ReceivedHead {
        while (incoming.fill()) return parser.feed(incoming.bytes) ?: continue
        throw IOException("it closed the connection without answering")
    }

    /** Returns whether the connection is ready for another request. Only a short, sized body is worth reading. */
    private suspend fun skip(head: ReceivedHead, incoming: ReadBuffer): Boolean {
        var rest = head.headers.only("Content-Length")?.toDecimalOrNull() ?: return false
        val isStaying = keepsAlive(head.version, head.headers) && !head.headers.hasElement("Proxy-Connection", "close")
        if (!isStaying || rest > MAX_SKIPPED_BYTES || "Transfer-Encoding" in head.headers) return false
        while (rest > 0 && incoming.fill()) {
            val count = minOf(rest.toInt(), incoming.bytes.remaining())
            incoming.bytes.position += count
            rest -= count
        }
        return rest == 0L && incoming.isEmpty
    }

    /** Gives the bytes that came with the head to whoever reads next. */
    private class Resumed(incoming: ReadBuffer, private val lower: Transport) : Transport by lower {
        private val early = incoming.bytes

        override fun read(into: ByteBuffer): Int = if (early.hasRemaining()) early.moveTo(into) else lower.read(into)

        override fun whenReadable(listener: Runnable) =
            if (early.hasRemaining()) listener.run() else lower.whenReadable(listener)
    }
}
