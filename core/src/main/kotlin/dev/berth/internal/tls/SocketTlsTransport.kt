package dev.berth.internal.tls

import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import dev.berth.internal.socket.ReadBuffer
import dev.berth.internal.socket.Transport
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Socket
import java.net.SocketImpl
import java.net.SocketTimeoutException
import java.nio.ByteBuffer
import javax.net.ssl.SSLException
import javax.net.ssl.SSLSession
import javax.net.ssl.SSLSocket
import kotlin.io.path.inputStream
import kotlin.time.Duration.Companion.milliseconds

/**
 * TLS by an [SSLSocket], which [layer] puts over a socket that is only memory. The handshake blocks its thread. After
 * it nothing does: a read that finds no bytes times out at once, which such a socket survives.
 */
internal class SocketTlsTransport(
    private val lower: Transport,
    private val background: CoroutineScope,
    private val peer: InetSocketAddress,
    layer: (Socket) -> SSLSocket,
) : SecureTransport {
    private val encrypted = ReadBuffer(lower)
    private val sealed = ByteArrayOutputStream()
    private val flushing = Mutex()
    private var isShakingHands = true

    /** Whether the last read ran out of bytes, so that only [lower] can bring progress. */
    private var isStarved = false
    private var ending: Result<Int>? = null
    private val socket = layer(MemorySocket())

    override var isTruncated: Boolean = false
        private set

    override val session: SSLSession get() = socket.session
    override val choseHttp2: Boolean get() = Alpn.choseHttp2(socket)

    override suspend fun handshake() {
        try {
            socket.startHandshake()
        } finally {
            isShakingHands = false
            // Its last message, or its alert.
            runCatching { flush() }
        }
    }

    override fun read(into: ByteBuffer): Int {
        val start = into.position
        isStarved = false
        while (into.hasRemaining() && !isStarved && ending == null) readRecord(into)
        if (sealed.size() > 0) background.launch { flush() }
        encrypted.releaseIfEmpty()
        // What came before the end, or before a fatal alert, may be a whole response.
        return if (into.position > start) into.position - start else ending?.getOrThrow() ?: 0
    }

    override fun whenReadable(listener: Runnable) = if (isStarved) lower.whenReadable(listener) else listener.run()

    override suspend fun write(from: ByteBuffer) {
        socket.outputStream.write(from.array(), from.arrayOffset() + from.position, from.remaining())
        from.position += from.remaining()
        flush()
    }

    override fun retire() {
        background.launch {
            socket.shutdownOutput()
            withTimeoutOrNull(GOODBYE_PATIENCE) { flush() }
        }.invokeOnCompletion { lower.close() }
    }

    override fun close() = lower.close()

    private fun readRecord(into: ByteBuffer) {
        try {
            val count = socket.inputStream.read(into.array(), into.arrayOffset() + into.position, into.remaining())
            if (count < 0) ending = Result.success(-1) else into.position += count
        } catch (_: NothingYet) {
            isStarved = true
        } catch (failure: IOException) {
            ending = if (isTruncated) Result.success(-1) else Result.failure(failure)
        }
    }

    private suspend fun flush() = flushing.withLock {
        val records = synchronized(sealed) { sealed.toByteArray().also { sealed.reset() } }
        if (records.isNotEmpty()) lower.write(ByteBuffer.wrap(records))
    }

    private fun takeEncrypted(into: ByteArray, offset: Int, length: Int): Int {
        if (sealed.size() > MAX_UNSENT) throw SSLException("the server asks for answers but does not read them")
        if (encrypted.isEmpty) {
            val count = if (isShakingHands) runBlocking { flush().let { awaitEncrypted() } } else encrypted.poll()
            if (count == 0) throw NothingYet()
            isTruncated = count < 0
        }
        return if (isTruncated) -1 else encrypted.bytes.moveTo(ByteBuffer.wrap(into, offset, length))
    }

    private suspend fun awaitEncrypted() = if (encrypted.fill()) encrypted.bytes.remaining() else -1

    private class NothingYet : SocketTimeoutException() {
        override fun fillInStackTrace(): Throwable = this
    }

    /** With an implementation, Android 8 to 10 would ignore the streams and use its file descriptor. */
    private inner class MemorySocket : Socket(null as SocketImpl?) {
        private val input = object : InputStream() {
            override fun read(): Int = ByteArray(1).let { if (read(it, 0, 1) < 0) -1 else it[0].toInt() and 0xFF }

            override fun read(into: ByteArray, offset: Int, length: Int) = takeEncrypted(into, offset, length)
        }

        override fun getInputStream(): InputStream = input

        override fun getOutputStream(): OutputStream = sealed

        override fun isConnected() = true

        override fun getInetAddress(): InetAddress = peer.address

        override fun getPort() = peer.port

        override fun getRemoteSocketAddress() = peer

        // The inherited ones need an implementation.

        override fun getSoTimeout() = 0

        override fun setSoTimeout(timeout: Int) = Unit

        override fun getSoLinger() = -1

        override fun shutdownInput() = Unit

        override fun shutdownOutput() = Unit
    }

    private companion object {
        const val MAX_UNSENT = 1 shl 20
        val GOODBYE_PATIENCE = 100.milliseconds
    }
}
