package dev.berth.internal.tls

import dev.berth.internal.bytes.flipToRead
import dev.berth.internal.bytes.moveTo
import dev.berth.internal.bytes.position
import dev.berth.internal.socket.BufferPool
import dev.berth.internal.socket.NO_BYTES
import dev.berth.internal.socket.Transport
import dev.berth.internal.socket.awaitReadable
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.launch
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import java.nio.ByteBuffer
import javax.net.ssl.SSLEngine
import javax.net.ssl.SSLEngineResult.HandshakeStatus
import javax.net.ssl.SSLEngineResult.Status
import javax.net.ssl.SSLException
import javax.net.ssl.SSLHandshakeException
import javax.net.ssl.SSLSession

/** TLS over another transport, through the platform's [SSLEngine]. Buffers are held only while they have bytes. */
internal class TlsTransport(
    private val lower: Transport,
    private val engine: SSLEngine,
    private val background: CoroutineScope,
) : SecureTransport {
    private var encrypted = NO_BYTES
    private var decrypted = NO_BYTES

    /** Whether [encrypted] lacks a whole record, so that only [lower] can bring progress. */
    private var isStarved = true
    private var hasEnded = false
    private var failure: SSLException? = null

    /** Records in the order they were sealed. The reader seals some too, such as the answer to a key update. */
    private val sealed = ArrayDeque<ByteBuffer>()
    private var sealFailure: SSLException? = null
    private val flushing = Mutex()

    override var isTruncated: Boolean = false
        private set

    override val session: SSLSession get() = engine.session
    override var choseHttp2: Boolean = false
        private set

    override suspend fun handshake() {
        try {
            engine.beginHandshake()
            while (stepHandshake()) {
                if (hasEnded) throw SSLHandshakeException("the server closed the connection during the handshake")
            }
            choseHttp2 = Alpn.choseHttp2(engine)
        } catch (failure: SSLException) {
            sayGoodbye()
            throw failure
        }
    }

    override fun read(into: ByteBuffer): Int {
        failure?.let { throw it }
        if (!decrypted.hasRemaining() && isStarved && !hasEnded) receive()
        val start = into.position
        try {
            openAll(into)
        } catch (cause: SSLException) {
            // What came before a fatal alert may be a whole response.
            failure = cause
            hasEnded = true
            sayGoodbye()
            if (into.position == start) throw cause
        }
        releaseEmptyBuffers()
        return if (into.position == start && hasEnded) -1 else into.position - start
    }

    private fun openAll(into: ByteBuffer) {
        while (into.hasRemaining() && hasMoreToOffer()) {
            if (decrypted.hasRemaining()) {
                decrypted.moveTo(into)
            } else {
                // A record is opened in place only where the largest would fit.
                if (into.remaining() >= LARGEST_RECORD) open(into) else openAside()
                answerPeer()
            }
        }
    }

    override fun whenReadable(listener: Runnable) {
        if (hasMoreToOffer() || hasEnded) listener.run() else lower.whenReadable(listener)
    }

    override suspend fun write(from: ByteBuffer) {
        while (from.hasRemaining()) {
            seal(from)
            flush()
        }
    }

    override fun retire() {
        background.launch { sayGoodbye() }.invokeOnCompletion { lower.close() }
    }

    override fun close() = lower.close()

    private fun hasMoreToOffer() = decrypted.hasRemaining() || (!isStarved && !hasEnded)

    /** Returns false once the handshake is over. */
    private suspend fun stepHandshake(): Boolean {
        when (engine.handshakeStatus) {
            HandshakeStatus.NEED_TASK -> runTasks()
            HandshakeStatus.NEED_WRAP -> seal(NO_BYTES).also { flush() }
            HandshakeStatus.NOT_HANDSHAKING, HandshakeStatus.FINISHED -> return false
            else -> if (isStarved) lower.awaitReadable().also { receive() } else openAside()
        }
        releaseEmptyBuffers()
        return true
    }

    private fun receive() {
        if (encrypted === NO_BYTES) encrypted = BufferPool.borrow() else encrypted.compact()
        val count = lower.read(encrypted)
        encrypted.flipToRead()
        isStarved = count <= 0
        if (count < 0) {
            hasEnded = true
            isTruncated = true
        }
    }

    /** Opens one record. */
    private fun open(into: ByteBuffer) {
        val result = engine.unwrap(encrypted, into)
        val madeProgress = result.bytesConsumed() > 0 || result.bytesProduced() > 0
        when (result.status) {
            Status.CLOSED -> acceptClose()
            Status.BUFFER_OVERFLOW -> openOversized(into)
            Status.BUFFER_UNDERFLOW -> isStarved = true
            else -> isStarved = !encrypted.hasRemaining() || (!madeProgress && !engineHasWork())
        }
        // The engine of Android 6 and 7 takes all the records that it is given, and keeps what does not fit.
        if (!into.hasRemaining()) isStarved = false
    }

    /** An engine that has failed under the writer tells the reader only that it is closed. */
    private fun acceptClose() {
        synchronized(sealed) { sealFailure }?.let { throw it }
        hasEnded = true
    }

    /** The JDK accepts records of twice the standard's size from some servers. */
    private fun openOversized(tooSmall: ByteBuffer) {
        if (tooSmall === decrypted) throw SSLException("a record is larger than TLS allows")
        openAside()
    }

    private fun openAside() {
        if (decrypted === NO_BYTES) decrypted = BufferPool.borrow() else decrypted.compact()
        open(decrypted)
        decrypted.flipToRead()
    }

    private fun engineHasWork() =
        engine.handshakeStatus.let { it == HandshakeStatus.NEED_TASK || it == HandshakeStatus.NEED_WRAP }

    /** Handshake messages also come later: session tickets, key updates and renegotiation. */
    private fun answerPeer() {
        while (!hasEnded && engineHasWork()) {
            // RFC 9113 §9.2.1. Before TLS 1.3, nothing else needs an answer.
            if (choseHttp2 && session.protocol != "TLSv1.3") throw SSLException("HTTP/2 forbids renegotiation")
            if (engine.handshakeStatus == HandshakeStatus.NEED_TASK) {
                runTasks()
            } else {
                seal(NO_BYTES)
                background.launch { flush() }
            }
        }
    }

    private fun runTasks() = generateSequence { engine.delegatedTask }.forEach(Runnable::run)

    private fun seal(from: ByteBuffer) {
        // Outside the lock, since a task may ask the user's trust or key manager.
        if (sealRecords(from) == HandshakeStatus.NEED_TASK) runTasks()
    }

    private fun sealRecords(from: ByteBuffer): HandshakeStatus = synchronized(sealed) {
        if (sealed.size >= MAX_UNSENT_BUFFERS) throw SSLException("the server asks for answers but does not read them")
        val records = BufferPool.borrow()
        var status: HandshakeStatus
        do {
            val result = try {
                engine.wrap(from, records)
            } catch (cause: SSLException) {
                sealFailure = cause
                throw cause
            }
            status = result.handshakeStatus
            if (status == HandshakeStatus.NEED_TASK) break
            val isStuck = result.bytesProduced() == 0 && (from.hasRemaining() || result.status != Status.OK)
            if (isStuck) throw SSLException("the session takes no more data (${result.status})")
        } while (from.hasRemaining() && records.remaining() >= engine.session.packetBufferSize)
        records.flipToRead()
        sealed.addLast(records)
        status
    }

    private suspend fun flush(): Unit = flushing.withLock {
        while (true) {
            val records = synchronized(sealed) { sealed.firstOrNull() } ?: return
            lower.write(records)
            synchronized(sealed) { sealed.removeFirst() }
            BufferPool.giveBack(records)
        }
    }

    /** Sends `close_notify` or a pending alert if the socket takes it at once. RFC 8446 §6.1 asks for no wait. */
    private fun sayGoodbye() {
        background.launch(start = CoroutineStart.UNDISPATCHED) {
            engine.closeOutbound()
            do {
                seal(NO_BYTES)
                flush()
            } while (engine.handshakeStatus == HandshakeStatus.NEED_WRAP)
        }.cancel()
    }

    private fun releaseEmptyBuffers() {
        if (!encrypted.hasRemaining()) encrypted = NO_BYTES.also { BufferPool.giveBack(encrypted) }
        if (!decrypted.hasRemaining()) decrypted = NO_BYTES.also { BufferPool.giveBack(decrypted) }
    }

    private companion object {
        /** 16 KiB of data with the most that any cipher suite adds, rounded up. */
        const val LARGEST_RECORD = 17 shl 10
        const val MAX_UNSENT_BUFFERS = 16
    }
}
