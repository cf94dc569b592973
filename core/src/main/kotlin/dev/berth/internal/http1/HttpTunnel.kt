package dev.berth.internal.http1

import dev.berth.internal.bytes.moveTo
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.RequestHead
import dev.berth.internal.http.limitFault
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import dev.berth.internal.url.Origin
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.nio.ByteBuffer
import kotlin.time.Duration.Companion.seconds

/** A proxy's answer. The [transport] is the tunnel, or after a 407 the way to ask again, if the proxy is staying. */
internal class TunnelAnswer(val head: ReceivedHead, val transport: Transport?, body: ByteArray = ByteArray(0)) {
    val refusal: Pair<ReceivedHead, ByteArray> = head to body
}

/** Asks an HTTP proxy for a tunnel with CONNECT (RFC 9110 §9.3.6). */
internal object HttpTunnel {
    private const val MAX_REFUSAL_BYTES = 64 shl 10
    private val REFUSAL_PATIENCE = 1.seconds

    suspend fun ask(transport: Transport, to: Origin, userAgent: String?, authorization: String?): TunnelAnswer {
        val headers = Headers.Builder().add("Host", to.hostAndPort)
        userAgent?.let { headers.add("User-Agent", it) }
        authorization?.let { headers.add("Proxy-Authorization", it) }
        val request = RequestHead("CONNECT", false, to.hostAndPort, HttpVersion.HTTP_1_1, headers.build(), 0)
        transport.write(ByteBuffer.wrap(encodeHead(request)))
        val incoming = ReadBuffer(transport)
        repeat(CallOptions.DEFAULT.maxInterimResponses + 1) {
            val parser = HeadParser(CallOptions.DEFAULT)
            val head = readHead(incoming, parser)
            when (head.status) {
                in 100..199 -> Unit
                in 200..299 -> return TunnelAnswer(head, resumed(incoming, transport))
                else -> return refusal(head, incoming, transport.takeUnless { parser.hasForgiven })
            }
        }
        throw limitFault("it sent too many interim responses")
    }

    private suspend fun readHead(incoming: ReadBuffer, parser: HeadParser): ReceivedHead {
        while (incoming.fill()) return parser.feed(incoming.bytes) ?: continue
        throw IOException("it closed the connection without answering")
    }

    /** Keeps the start of the body, and [transport] if that is then ready for another request. */
    private suspend fun refusal(head: ReceivedHead, incoming: ReadBuffer, transport: Transport?): TunnelAnswer {
        val body = ByteArrayOutputStream()
        val isWhole = try {
            withTimeoutOrNull(REFUSAL_PATIENCE) { readBody(head, incoming, body) } == true
        } catch (_: IOException) {
            false
        }
        val isStaying = keepsAlive(head.version, head.headers) && !head.headers.hasElement("Proxy-Connection", "close")
        val isReady = isWhole && isStaying && incoming.isEmpty && !BodyFraming.isAmbiguous(head)
        return TunnelAnswer(head, transport.takeIf { isReady }, body.toByteArray())
    }

    private suspend fun readBody(head: ReceivedHead, incoming: ReadBuffer, body: ByteArrayOutputStream): Boolean {
        val framing = BodyFraming.of("CONNECT", head, CallOptions.DEFAULT)
        while (!framing.isComplete && body.size() < MAX_REFUSAL_BYTES && incoming.fill()) {
            if (framing.dataAhead == 0L) {
                framing.readFraming(incoming.bytes)
            } else {
                val room = minOf(incoming.bytes.remaining(), MAX_REFUSAL_BYTES - body.size())
                val data = ByteArray(minOf(framing.dataAhead, room.toLong()).toInt()).also { incoming.bytes.get(it) }
                framing.tookData(data.size)
                body.write(data, 0, data.size)
            }
        }
        return framing.isComplete && !framing.hasForgiven
    }

    private fun resumed(incoming: ReadBuffer, lower: Transport) =
        if (incoming.isEmpty) lower else Resumed(incoming, lower)

    /** Gives the bytes that came with the head to whoever reads next. */
    private class Resumed(incoming: ReadBuffer, private val lower: Transport) : Transport by lower {
        private val early = incoming.bytes

        override fun read(into: ByteBuffer): Int = if (early.hasRemaining()) early.moveTo(into) else lower.read(into)

        override fun whenReadable(listener: Runnable) =
            if (early.hasRemaining()) listener.run() else lower.whenReadable(listener)
    }
}
