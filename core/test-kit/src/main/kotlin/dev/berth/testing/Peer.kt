package dev.berth.testing

import org.eclipse.jetty.http.HttpStatus
import java.io.ByteArrayOutputStream
import java.io.EOFException
import java.io.IOException
import java.io.InputStream
import java.io.OutputStream
import java.net.Socket
import java.net.SocketTimeoutException
import java.util.concurrent.CountDownLatch
import javax.net.ssl.ExtendedSSLSession
import javax.net.ssl.SNIHostName
import javax.net.ssl.SSLSession
import javax.net.ssl.SSLSocket
import kotlin.concurrent.thread

/** The server's end of one connection of a [ScriptedServer]. Closing the server ends any wait in here. */
class Peer internal constructor(
    /** Which connection of the server this is, counted from 0. */
    val index: Int,
    /** The TCP socket, beneath any TLS. */
    val socket: Socket,
    tls: ServerTls?,
    private val record: (ReceivedRequest) -> Unit,
) : AutoCloseable {
    private val secured: SSLSocket? = tls?.secure(socket)

    /** What the client sends, decrypted. The first read or write starts the TLS handshake. */
    val input: InputStream = (secured ?: socket).getInputStream().buffered()

    /** The way to the client; not buffered. */
    val output: OutputStream = (secured ?: socket).getOutputStream()

    /** The host name that the client sent by SNI, if any. */
    val serverName: String?
        get() = (handshake() as ExtendedSSLSession).requestedServerNames.filterIsInstance<SNIHostName>()
            .firstOrNull()?.asciiName

    /** The protocol agreed by ALPN, or an empty string. */
    val applicationProtocol: String get() = handshake().let { tlsSocket().applicationProtocol }

    init {
        socket.tcpNoDelay = true
    }

    /** Completes the TLS handshake, unless that has happened, and returns its session. */
    fun handshake(): SSLSession {
        val tlsSocket = tlsSocket()
        // The protocol is null only before the first handshake; starting a second would renegotiate.
        if (tlsSocket.applicationProtocol == null) tlsSocket.startHandshake()
        return tlsSocket.session
    }

    /** Starts a key update under TLS 1.3, and a renegotiation under TLS 1.2. */
    fun rekey(): Unit = tlsSocket().startHandshake()

    /** Renegotiates under TLS 1.2 and waits for that to end, as a server does that wants a certificate late. */
    fun renegotiate() {
        val ended = CountDownLatch(1)
        tlsSocket().addHandshakeCompletedListener { ended.countDown() }
        rekey()
        // Only a read moves the handshake on, and no data will come to end that read.
        socket.soTimeout = 20
        while (ended.count > 0) {
            try {
                throw EOFException("The client sent ${input.read()} instead of renegotiating")
            } catch (_: SocketTimeoutException) {
                continue
            }
        }
        socket.soTimeout = 0
    }

    /** Reads and records a request's head, leaving its body unread; null if the client closed instead. */
    fun readHead(): ReceivedRequest? = parseHead()?.also(record)

    /** Reads the body that belongs to [request], which [readHead] returned, and stores it there too. */
    fun readBody(request: ReceivedRequest): ByteArray {
        val body = ByteArrayOutputStream()
        try {
            if (request.isChunked) {
                request.trailers = readChunks(body)
            } else {
                copy(request.header("Content-Length")?.toInt() ?: 0, body)
            }
        } finally {
            request.body = body.toByteArray()
        }
        return request.body
    }

    /** Reads a whole request; null if the client closed instead. A request that is cut short is recorded too. */
    fun readRequest(): ReceivedRequest? = parseHead()?.also {
        try {
            readBody(it)
        } finally {
            record(it)
        }
    }

    /** Gives each request to [answer], until either side closes. */
    fun serve(answer: ScriptedServer.Answer) {
        while (!socket.isClosed) with(answer) { answer(readRequest() ?: return) }
    }

    /** Sends [text] as Latin-1, so that each character is one byte. */
    fun send(text: String): Unit = send(text.toByteArray(Charsets.ISO_8859_1))

    fun send(bytes: ByteArray): Unit = output.write(bytes)

    /** Sends a response with an empty body. */
    fun respond(status: Int = 200): Unit = respond(status, "")

    /** Sends a response with [body] as UTF-8. Each of [headers] is a line such as `Location: /next`. */
    fun respond(status: Int = 200, body: String = "", vararg headers: String): Unit =
        respond(status, body.toByteArray(), *headers)

    /** Sends a response in one write, adding Content-Length unless [headers] frame it or [status] has no body. */
    fun respond(status: Int, body: ByteArray, vararg headers: String) {
        val framed = headers.any { it.substringBefore(':').lowercase() in FRAMING_HEADERS }
        val length = "Content-Length: ${body.size}".takeUnless { framed || HttpStatus.hasNoBody(status) }
        val lines = listOfNotNull("HTTP/1.1 $status ${HttpStatus.getMessage(status)}", *headers, length)
        send(lines.joinToString("\r\n", postfix = "\r\n\r\n").toByteArray(Charsets.ISO_8859_1) + body)
    }

    /** Sends [text] a byte at a time, with a pause after each. */
    @JvmOverloads
    fun drip(text: String, pauseMillis: Long = 1) {
        for (character in text) {
            send(character.toString())
            Thread.sleep(pauseMillis)
        }
    }

    /** Neither reads nor writes until the server closes. To notice the client leaving, use [awaitEof]. */
    fun stall(): Unit = CountDownLatch(1).await()

    /** Discards input until the client closes or resets the connection. */
    fun awaitEof() {
        try {
            input.transferTo(OutputStream.nullOutputStream())
        } catch (_: IOException) {
            socket.close()
        }
    }

    /** Passes bytes to and from another loopback [port], until either side closes. */
    fun relayTo(port: Int): Unit = Socket(IPV4_LOOPBACK, port).use { upstream ->
        thread(isDaemon = true) { upstream.use { runCatching { input.transferTo(it.getOutputStream()) } } }
        upstream.getInputStream().transferTo(output)
        close()
    }

    /** Sends TLS's close_notify, and leaves the TCP connection open. */
    fun sendCloseNotify(): Unit = tlsSocket().shutdownOutput()

    /** Closes the TCP connection without a word in TLS, as a truncation looks. */
    fun closeWithoutNotify(): Unit = socket.close()

    /** Aborts the connection with a TCP reset. */
    fun reset() {
        socket.setSoLinger(true, 0)
        socket.close()
    }

    /** Closes in good order: close_notify under TLS, then the socket. */
    override fun close() {
        if (!socket.isClosed) socket.use { secured?.shutdownOutput() }
    }

    private fun tlsSocket(): SSLSocket = checkNotNull(secured) { "This server was started without TLS" }

    private fun parseHead(): ReceivedRequest? {
        input.mark(1)
        if (input.read() < 0) return null
        input.reset()
        return ReceivedRequest(index, readThrough("\r\n\r\n"))
    }

    private fun readChunks(body: OutputStream): List<String> {
        while (true) {
            val size = readLine().substringBefore(';').toInt(16)
            if (size == 0) return generateSequence { readLine().ifEmpty { null } }.toList()
            copy(size, body)
            check(readLine().isEmpty()) { "A chunk is longer than the $size bytes it declared" }
        }
    }

    private fun readLine(): String = readThrough("\r\n").dropLast(2)

    private fun readThrough(end: String): String = buildString {
        while (!endsWith(end)) {
            val byte = input.read()
            if (byte < 0) throw EOFException("The request ended within a line")
            append(byte.toChar())
        }
    }

    private fun copy(count: Int, body: OutputStream) {
        val bytes = input.readNBytes(count)
        body.write(bytes)
        if (bytes.size < count) throw EOFException("The request ended within its body")
    }
}

private val FRAMING_HEADERS = setOf("content-length", "transfer-encoding")
