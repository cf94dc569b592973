package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.message.ReceivedHead
import dev.berth.message.RequestHead
import dev.berth.message.limitFault
import dev.berth.message.moveTo
import dev.berth.message.position
import dev.berth.message.toDecimalOrNull
import dev.berth.transport.Conduit
import dev.berth.transport.Inbox
import dev.berth.transport.TunnelAnswer
import dev.berth.transport.Tunneller
import java.io.IOException
import java.nio.ByteBuffer

/** Asks an HTTP proxy for a tunnel with CONNECT (RFC 9110 §9.3.6). */
internal object HttpTunnel : Tunneller {
    private const val MAX_SKIPPED_BYTES = 64 shl 10

    override suspend fun ask(conduit: Conduit, to: Origin, userAgent: String?, authorization: String?): TunnelAnswer {
        val headers = Headers.Builder().add("Host", to.hostAndPort)
        userAgent?.let { headers.add("User-Agent", it) }
        authorization?.let { headers.add("Proxy-Authorization", it) }
        val request = RequestHead("CONNECT", false, to.hostAndPort, HttpVersion.HTTP_1_1, headers.build(), 0)
        conduit.write(ByteBuffer.wrap(encodeHead(request)))
        val inbox = Inbox(conduit)
        repeat(CallOptions.DEFAULT.maxInterimResponses + 1) {
            val parser = HeadParser(CallOptions.DEFAULT)
            val head = readHead(inbox, parser)
            if (head.status ==
                407
            ) {
                return TunnelAnswer(head, conduit.takeIf { !parser.hasForgiven && skip(head, inbox) })
            }
            if (head.status >= 200) return TunnelAnswer(head, if (inbox.isEmpty) conduit else Resumed(inbox, conduit))
        }
        throw limitFault("it sent too many interim responses")
    }

    private suspend fun readHead(inbox: Inbox, parser: HeadParser): ReceivedHead {
        while (inbox.fill()) return parser.feed(inbox.bytes) ?: continue
        throw IOException("it closed the connection without answering")
    }

    /** Returns whether the connection is ready for another request. Only a short, sized body is worth reading. */
    private suspend fun skip(head: ReceivedHead, inbox: Inbox): Boolean {
        var rest = head.headers.only("Content-Length")?.toDecimalOrNull() ?: return false
        val isStaying = keepsAlive(head.version, head.headers) && !head.headers.hasElement("Proxy-Connection", "close")
        if (!isStaying || rest > MAX_SKIPPED_BYTES || "Transfer-Encoding" in head.headers) return false
        while (rest > 0 && inbox.fill()) {
            val count = minOf(rest.toInt(), inbox.bytes.remaining())
            inbox.bytes.position += count
            rest -= count
        }
        return rest == 0L && inbox.isEmpty
    }

    /** Gives the bytes that came with the head to whoever reads next. */
    private class Resumed(inbox: Inbox, private val lower: Conduit) : Conduit by lower {
        private val early = inbox.bytes

        override fun read(into: ByteBuffer): Int = if (early.hasRemaining()) early.moveTo(into) else lower.read(into)

        override fun whenReadable(listener: Runnable) =
            if (early.hasRemaining()) listener.run() else lower.whenReadable(listener)
    }
}
