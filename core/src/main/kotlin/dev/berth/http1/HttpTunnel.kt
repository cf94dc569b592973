package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.Origin
import dev.berth.message.ReceivedHead
import dev.berth.message.RequestHead
import dev.berth.message.limitFault
import dev.berth.message.moveTo
import dev.berth.transport.Conduit
import dev.berth.transport.Inbox
import dev.berth.transport.Tunneller
import java.io.IOException
import java.nio.ByteBuffer

/** Asks an HTTP proxy for a tunnel with CONNECT (RFC 9110 §9.3.6). */
internal object HttpTunnel : Tunneller {
    override suspend fun ask(conduit: Conduit, to: Origin, authorization: String?): Pair<ReceivedHead, Conduit> {
        val headers = Headers.Builder().add("Host", to.hostAndPort)
        authorization?.let { headers.add("Proxy-Authorization", it) }
        val request = RequestHead("CONNECT", false, to.hostAndPort, HttpVersion.HTTP_1_1, headers.build(), 0)
        conduit.write(ByteBuffer.wrap(encodeHead(request)))
        val inbox = Inbox(conduit)
        repeat(CallOptions.DEFAULT.maxInterimResponses + 1) {
            val head = readHead(inbox)
            if (head.status >= 200) return head to if (inbox.isEmpty) conduit else Resumed(inbox.bytes, conduit)
        }
        throw limitFault("it sent too many interim responses")
    }

    private suspend fun readHead(inbox: Inbox): ReceivedHead {
        val parser = HeadParser(CallOptions.DEFAULT)
        while (inbox.fill()) return parser.feed(inbox.bytes) ?: continue
        throw IOException("it closed the connection without answering")
    }

    /** Gives the bytes that came with the head to whoever reads next. */
    private class Resumed(private val early: ByteBuffer, private val lower: Conduit) : Conduit by lower {
        override fun read(into: ByteBuffer): Int = if (early.hasRemaining()) early.moveTo(into) else lower.read(into)

        override fun whenReadable(listener: Runnable) =
            if (early.hasRemaining()) listener.run() else lower.whenReadable(listener)
    }
}
