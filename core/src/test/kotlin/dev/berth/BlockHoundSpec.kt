package dev.berth

import dev.berth.cookie.MemoryCookieJar
import dev.berth.download.download
import dev.berth.internal.threads.MainDispatcher
import dev.berth.internal.threads.oneThread
import dev.berth.message.BearerAuth
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.Protocol
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.websocket.EchoServer
import dev.berth.websocket.webSocket
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeoutOrNull
import reactor.blockhound.BlockHound
import java.net.InetAddress
import java.net.InetSocketAddress
import java.nio.channels.SocketChannel
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.ConcurrentHashMap
import kotlin.io.path.writeBytes
import kotlin.system.exitProcess
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes

private const val FINDING = "blocked: "
private const val UI_THREAD = "ui"
private const val SOCKET = "sun.nio.ch.SocketChannelImpl"
private val WATCHED_THREADS = setOf("caller", UI_THREAD, "berth-loop")

/** Uses every feature from a caller's thread and from a main thread, and prints who blocked. */
object BlockingProbe {
    private val findings = ConcurrentHashMap.newKeySet<String>()

    /** Waiting for one's turn at a short lock, for the next task, or for the kernel's random bytes is no blocking. */
    private val harmless =
        listOf("ReentrantLock.lock", "ThreadPoolExecutor.getTask", "NativePRNG", "EventLoop.sleepIdly")

    @JvmStatic
    fun main(args: Array<String>) {
        val folder = Path.of(args.single())
        val jetty = JettyServer(ServerTls.HTTP_2)
        val echo = EchoServer()
        val scripted = ScriptedServer.answering { request ->
            if (request.target == "/stall") stall()
            respond(200, "data: hi\n\n", "Content-Type: text/event-stream", "Set-Cookie: a=b; Domain=shop.test")
        }
        val roots = TestCa.DEFAULT.certificatePem
        folder.resolve("upload").writeBytes(ByteArray(200_000))
        watch()
        for (dispatcher in listOf(oneThread("caller"), MainDispatcher(oneThread(UI_THREAD)))) {
            runBlocking(dispatcher) {
                for (protocol in Protocol.entries) {
                    HttpClient { apply(protocol::configure).tls { trustPem(roots) } }.use { client ->
                        useBodies(client, folder) { protocol.url(jetty, it).replace("127.0.0.1", "localhost") }
                    }
                }
                useTheRest(scripted, echo.url)
                blockOnPurpose(folder)
                connectOnPurpose(jetty.port)
            }
        }
        findings.sorted().forEach { println(FINDING + it) }
        exitProcess(0)
    }

    private suspend fun useBodies(client: HttpClient, folder: Path, url: (String) -> String) = coroutineScope {
        val file = folder.resolve("upload")
        repeat(40) { launch { client.get(url("/redirect/2")).text() shouldBe "hello" } }
        client.get(url("/gzip/chunked/500000")).bytes().size shouldBe 500_000
        client.post(url("/echo")) { json(listOf(1)) }.json<List<Int>>() shouldBe listOf(1)
        client.put(url("/count")) { body(file) }.text() shouldBe "200000"
        client.put(url("/count")) { body(ByteArray(9).inputStream()) }.text() shouldBe "9"
        client.post(url("/count")) { multipart { file("upload", file) } }.ensureSuccess()
        client.post(url("/count")) { apply { compressRequest = true }.body(file) }.ensureSuccess()
        client.stream(Request(url("/bytes/300000"))) { it.body.writeTo(folder.resolve("saved")) } shouldBe 300_000
        client.connect(Request(url("/bytes/9000000"))).use { it.readHeaders() }
        client.download(url("/bytes/300000"), folder.resolve("download")).size shouldBe 300_000
    }

    private suspend fun useTheRest(server: ScriptedServer, socketUrl: String) = HttpClient {
        cookieJar = MemoryCookieJar()
        pipelineDepth = 4
        connectTo("www.shop.test", 80, "127.0.0.1", server.port)
    }.use { client ->
        client.get("http://www.shop.test/") { auth(BearerAuth { "token" }) }.text()
        client.events(server.url()).first().data shouldBe "hi"
        client.webSocket(socketUrl) { send("hi").run { receive() }?.text() } shouldBe "hi"
        shouldThrow<HttpException> { client.get(server.url("/stall")) { timeout = 50.milliseconds } }
        withTimeoutOrNull(50.milliseconds) { client.get(server.url("/stall")) } shouldBe null
        client.evictAll()
    }

    private fun blockOnPurpose(folder: Path) {
        Files.readAllBytes(folder.resolve("upload"))
    }

    private fun connectOnPurpose(port: Int) = SocketChannel.open().use { channel ->
        channel.configureBlocking(false)
        channel.connect(InetSocketAddress(IPV4_LOOPBACK, port))
    }

    /** The integration of kotlinx.coroutines adds `Dispatchers.Default`, where shared connections do their work. */
    private fun watch() = BlockHound.builder()
        .loadIntegrations()
        .nonBlockingThreadPredicate { others -> others.or { it.name in WATCHED_THREADS } }
        // Every name passes here, cached or not, and no literal address does.
        .markAsBlocking(
            InetAddress::class.java,
            "getAllByName0",
            "(Ljava/lang/String;Ljava/net/InetAddress;ZZ)[Ljava/net/InetAddress;",
        )
        .markAsBlocking("sun.nio.fs.UnixNativeDispatcher", "open", "(Lsun/nio/fs/UnixPath;II)I")
        .markAsBlocking("sun.nio.ch.FileChannelImpl", "read", "(Ljava/nio/ByteBuffer;)I")
        .markAsBlocking("sun.nio.ch.FileChannelImpl", "write", "(Ljava/nio/ByteBuffer;)I")
        .markAsBlocking("sun.nio.ch.FileChannelImpl", "force", "(Z)V")
        .markAsBlocking(SOCKET, "connect", "(Ljava/net/SocketAddress;)Z")
        .markAsBlocking(SOCKET, "read", "(Ljava/nio/ByteBuffer;)I")
        .markAsBlocking(SOCKET, "write", "(Ljava/nio/ByteBuffer;)I")
        .blockingMethodCallback { method ->
            val isForbidden = method.className != SOCKET || Thread.currentThread().name.startsWith(UI_THREAD)
            if (isForbidden) note(Throwable().stackTrace.map { "${it.className}.${it.methodName}" })
        }
        .install()

    private fun note(frames: List<String>) {
        if (frames.any { frame -> harmless.any { it in frame } }) return
        val below = frames.dropWhile { it.startsWith(javaClass.name) }
        val culprit = below.find { it.startsWith("dev.berth") } ?: return
        if (findings.add(culprit)) System.err.println(below.joinToString("\n  "))
    }
}

class BlockHoundSpec :
    FunSpec({
        val title = "only on purpose does anything block a dispatcher or the selector, or do I/O on the main thread"

        // BlockHound fails on the sealed classes of later JDKs.
        test(title).config(enabled = Runtime.version().feature() == 17) {
            val flags = listOf("-XX:+AllowRedefinitionToAddDeleteMethods")
            val output = outputInOwnJvm(BlockingProbe::class, flags, 2.minutes, tempdir().path)
            withClue(output) {
                output.lines().filter { it.startsWith(FINDING) } shouldBe
                    listOf("blockOnPurpose", "connectOnPurpose").map { "${FINDING}dev.berth.BlockingProbe.$it" }
            }
        }
    })
