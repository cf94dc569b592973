package dev.berth.okhttp

import dev.berth.PoolSettings
import dev.berth.chain.Interceptor
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import okhttp3.CertificatePinner
import okhttp3.ConnectionSpec
import okhttp3.OkHttpClient
import okhttp3.TlsVersion
import okhttp3.internal.http2.ErrorCode
import okhttp3.internal.http2.StreamResetException
import okio.ByteString.Companion.decodeHex
import java.io.DataInputStream
import java.io.EOFException
import java.io.IOException
import java.io.InterruptedIOException
import java.net.ConnectException
import java.net.InetSocketAddress
import java.net.ProtocolException
import java.net.Proxy
import java.net.Socket
import java.net.SocketException
import java.net.SocketTimeoutException
import java.net.UnknownHostException
import java.util.concurrent.TimeUnit.MILLISECONDS
import javax.net.ssl.SSLException
import javax.net.ssl.SSLHandshakeException
import javax.net.ssl.SSLPeerUnverifiedException
import kotlin.reflect.KClass
import kotlin.time.Duration.Companion.milliseconds

/** Each row runs on OkHttp itself, which shows that its type is right, and then on the adapter. */
class FailureTypeSpec :
    FunSpec({
        autoClose(UNHEARD)

        for (row in CONNECTING + SECURING + PROXYING + READING + WAITING) {
            val server = autoClose(ScriptedServer(row.tls, script = row.script))
            onBoth(row.name, { row.okHttp(this, server) }, { row.berth(this, server) }) {
                val failure = shouldThrowAny { row.act(this, server) }
                withClue(failure.stackTraceToString()) {
                    failure::class shouldBe row.type
                    if (berth != null && row.isBerths) (failure.cause is HttpException) shouldBe true
                }
            }
        }

        onBoth("an answer that is not TLS is some SSLException") {
            ScriptedServer {
                skipHello()
                respond(400)
                awaitEof()
            }.use { shouldThrow<SSLException> { overTls(this, it) } }
        }

        onBoth("an HTTP/2 reset has the server's code") {
            ScriptedServer(ServerTls.HTTP_2) { answerHttp2(H2_RESET.dropLast(1) + "b") }.use {
                shouldThrow<StreamResetException> { text(it.url()) }.errorCode shouldBe ErrorCode.ENHANCE_YOUR_CALM
            }
        }

        for (kind in KINDS_THAT_OKHTTP_LACKS) {
            val failing = Interceptor { request, _ -> throw HttpException(kind, "failed", request) }
            onBerth("$kind is a plain IOException", { interceptors += failing }) {
                shouldFailAs<IOException> { execute("http://nowhere.test/") }
            }
        }
    })

private val KINDS_THAT_OKHTTP_LACKS =
    listOf(Kind.BODY_TOO_LARGE, Kind.QUEUE_FULL, Kind.AUTH, Kind.CHECKSUM, Kind.INVALID_REQUEST, Kind.CLOSED)

private class Row(
    val name: String,
    val type: KClass<out IOException>,
    val tls: ServerTls? = null,
    val okHttp: OkHttpClient.Builder.(ScriptedServer) -> Unit = {},
    val berth: PoolSettings.(ScriptedServer) -> Unit = {},
    val act: suspend Subject.(ScriptedServer) -> Unit = { text(it.url()) },
    /** Whether the engine fails the call, rather than the adapter. */
    val isBerths: Boolean = true,
    val script: ScriptedServer.Script = ScriptedServer.Script { serve { respond() } },
)

private const val CHUNKED = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
private const val PIN = "sha256/AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
private const val H2_OK = "0000010104SSSSSSSS88"
private const val H2_RESET = "0000040300SSSSSSSS00000002"

/** Holds a port without listening, so that connections are refused and no other server can be given it. */
private val UNHEARD = Socket().apply { bind(InetSocketAddress(IPV4_LOOPBACK, 0)) }
private val CLOSED_PORT = UNHEARD.localPort

private val overTls: suspend Subject.(ScriptedServer) -> Unit = { text("https://127.0.0.1:${it.port}/") }

private val asWebSocket: suspend Subject.(ScriptedServer) -> Unit = { server ->
    throw Conversation().also { sockets.newWebSocket(request(server.url()), it) }.failure.outcome()
}

private val CONNECTING = listOf(
    Row("an unknown host", UnknownHostException::class, act = { text("http://nowhere.test/") }),
    Row("the same, enqueued", UnknownHostException::class, act = { call("http://nowhere.test/").enqueued().outcome() }),
    Row("a refused connection", ConnectException::class, act = { text("http://127.0.0.1:$CLOSED_PORT/") }),
    Row("a cancellation", IOException::class, isBerths = false, act = { call(it.url()).apply { cancel() }.execute() }),
    Row("a refused WebSocket", ProtocolException::class, act = asWebSocket),
    Row("a WebSocket that ends without a close frame", EOFException::class, act = asWebSocket) { accept() },
    Row("a malformed WebSocket frame", ProtocolException::class, act = asWebSocket) {
        accept()
        sendHex("8300")
        awaitEof()
    },
)

private val SECURING = listOf(
    Row("an untrusted certificate", SSLHandshakeException::class, ServerTls(TestCa("Stranger").localhost)),
    Row("an expired certificate", SSLHandshakeException::class, ServerTls(TestCa.DEFAULT.issueExpired("127.0.0.1"))),
    Row("another host's certificate", SSLPeerUnverifiedException::class, ServerTls(TestCa.DEFAULT.issue("other.test"))),
    Row(
        "a key that is not pinned",
        SSLPeerUnverifiedException::class,
        ServerTls(),
        { certificatePinner(CertificatePinner.Builder().add("localhost", PIN).build()) },
        { tls { pin("localhost", PIN) } },
        { text(it.url(host = "localhost")) },
    ),
    Row(
        "no TLS version in common",
        SSLHandshakeException::class,
        ServerTls(protocols = listOf("TLSv1.2")),
        {
            val newest = ConnectionSpec.Builder(ConnectionSpec.MODERN_TLS).tlsVersions(TlsVersion.TLS_1_3)
            connectionSpecs(listOf(newest.build()))
        },
        { tls { protocols = listOf("TLSv1.3") } },
    ) { refuseHandshake() },
    Row("a missing client certificate", SSLHandshakeException::class, ServerTls(clientCa = TestCa.DEFAULT)) {
        refuseHandshake()
    },
    Row("a hang-up in the handshake", SSLHandshakeException::class, act = overTls) { skipHello() },
    Row("a reset in the handshake", SocketException::class, act = overTls) { skipHello().also { reset() } },
)

private val PROXYING = listOf(
    proxied("an unknown proxy", UnknownHostException::class, host = "nowhere.test"),
    proxied("a proxy that is gone", ConnectException::class, port = CLOSED_PORT),
    proxied("a refused tunnel", IOException::class) { serve { respond(403) } },
    proxied("a tunnel that needs a login", IOException::class) { serve { respond(407) } },
    proxied("a proxy that hangs up", IOException::class) { readHead() },
    proxied("a SOCKS proxy that is gone", SocketException::class, "socks5", port = CLOSED_PORT),
    proxied("a SOCKS proxy that refuses", SocketException::class, "socks5") {
        input.read()
        sendHex("05ff")
        awaitEof()
    },
)

private val READING = listOf(
    sending("a hang-up before the head", IOException::class, ""),
    sending("an answer that is not HTTP", ProtocolException::class, "SSH-2.0\r\n\r\n"),
    sending("a head that is too large", IOException::class, "HTTP/1.1 200 OK\r\nA: ${"a".repeat(300_000)}\r\n\r\n"),
    sending("a body short of its length", ProtocolException::class, HALF_A_BODY),
    sending("chunks without the last", EOFException::class, "${CHUNKED}1\r\na\r\n"),
    sending("a malformed chunk", ProtocolException::class, "${CHUNKED}zz\r\n"),
    Row("a reset before the head", SocketException::class) { readHead().also { reset() } },
    Row("a loop of redirects", ProtocolException::class) { serve { respond(302, "", "Location: /") } },
    Row("corrupt gzip", IOException::class) { serve { respond(200, "not gzip at all", "Content-Encoding: gzip") } },
    Row("truncated gzip", EOFException::class) { serve { respond(200, "\u001f", "Content-Encoding: gzip") } },
    Row("an HTTP/2 reset before the head", StreamResetException::class, ServerTls.HTTP_2) { answerHttp2(H2_RESET) },
    Row("an HTTP/2 reset in the body", StreamResetException::class, ServerTls.HTTP_2) { answerHttp2(H2_OK + H2_RESET) },
)

private val WAITING = listOf(
    silent("silence in the handshake", overTls),
    silent("silence before the head", { text(it.url()) }),
    silent("silence in an upload", { execute(it.url()) { post(endlessBody()) } }),
    silent("silence in the body", { text(it.url()) }, HALF_A_BODY),
    silent("silence in a WebSocket's handshake", asWebSocket),
    overdue("a call that takes too long", isBerths = false) { text(it.url()) },
    overdue("a WebSocket's handshake that takes too long", isBerths = true, asWebSocket),
)

private fun sending(name: String, type: KClass<out IOException>, answer: String) =
    Row(name, type) { readHead().also { send(answer) } }

private fun proxied(
    name: String,
    type: KClass<out IOException>,
    scheme: String = "http",
    host: String = "127.0.0.1",
    port: Int? = null,
    script: ScriptedServer.Script = ScriptedServer.Script { },
) = Row(
    name,
    type,
    okHttp = {
        val protocol = if (scheme == "http") Proxy.Type.HTTP else Proxy.Type.SOCKS
        proxy(Proxy(protocol, InetSocketAddress.createUnresolved(host, port ?: it.port)))
    },
    berth = { proxy = ProxyServer("$scheme://$host:${port ?: it.port}") },
    act = overTls,
    script = script,
)

private fun silent(name: String, act: suspend Subject.(ScriptedServer) -> Unit, after: String = "") = Row(
    name,
    SocketTimeoutException::class,
    okHttp = { readTimeout(200, MILLISECONDS).writeTimeout(200, MILLISECONDS) },
    berth = {
        connectTimeout = 500.milliseconds
        readTimeout = 200.milliseconds
        writeTimeout = 200.milliseconds
    },
    act = act,
) {
    if (after.isNotEmpty()) readHead().also { send(after) }
    stall()
}

private fun overdue(name: String, isBerths: Boolean, act: suspend Subject.(ScriptedServer) -> Unit) = Row(
    name,
    InterruptedIOException::class,
    okHttp = { callTimeout(200, MILLISECONDS) },
    berth = { timeout = 200.milliseconds },
    act = act,
    isBerths = isBerths,
) { stall() }

fun Peer.sendHex(hex: String) = send(hex.decodeHex().toByteArray())

private fun Peer.skipHello() = DataInputStream(input).run { readNBytes(3).also { readNBytes(readUnsignedShort()) } }

/** Reads on after its alert, which a reset could otherwise overtake. */
private fun Peer.refuseHandshake() {
    runCatching { handshake() }
    socket.getInputStream().readAllBytes()
}

/** Answers the first request with [frames], in which SSSSSSSS stands for its stream. */
private fun Peer.answerHttp2(frames: String) = with(DataInputStream(input)) {
    readNBytes(24)
    sendHex("000000040000000000")
    do {
        val lengthAndType = readInt()
        readByte()
        val stream = readInt()
        readNBytes(lengthAndType ushr 8)
        val isHeaders = lengthAndType and 0xFF == 1
        if (isHeaders) sendHex(frames.replace("SSSSSSSS", "%08x".format(stream)))
    } while (!isHeaders)
    awaitEof()
}
