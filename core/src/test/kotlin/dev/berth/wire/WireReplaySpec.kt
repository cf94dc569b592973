package dev.berth.wire

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.event.CallEvent
import dev.berth.message.DigestAuth
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Multipart
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.PosixFilePermissions
import kotlin.io.path.readText
import kotlin.io.path.writeBytes
import kotlin.io.path.writeText
import kotlin.random.Random
import kotlin.time.Duration.Companion.milliseconds

/** Version 1 as it was first written. It must replay for ever, so never edit it. */
private val VERSION_1 = """
    {"format":"berth-wire","version":1}
    {"time":"2026-12-20T08:00:00.001Z","connection":1,"event":"opened","origin":"https://a.test"}
    {"time":"2026-12-20T08:00:00.002Z","connection":1,"event":"sent","text":"POST /a?key=SECRET HTTP/1.1\r\nHo"}
    {"time":"2026-12-20T08:00:00.003Z","connection":1,"event":"sent","text":"st: a.test\r\nUser-Agent: Berth/0.0\r\n"}
    {"time":"2026-12-20T08:00:00.004Z","connection":1,"event":"sent","text":"Accept: */*\r\nAccept-Encoding: old\r\n"}
    {"time":"2026-12-20T08:00:00.005Z","connection":1,"event":"sent","text":"Cookie: SECRET\r\nContent-Type: a/b\r\n"}
    {"time":"2026-12-20T08:00:00.006Z","connection":1,"event":"sent","text":"Content-Length: 6\r\n\r\nSECRET"}
    {"time":"2026-12-20T08:00:00.007Z","connection":1,"event":"received","text":"HTTP/1.1 200 OK\r\n\r\n\u00e9"}
    {"time":"2026-12-20T08:00:00.008Z","connection":1,"event":"received","base64":"b2s="}
    {"time":"2026-12-20T08:00:00.009Z","connection":1,"event":"ended"}
    {"time":"2026-12-20T08:00:00.010Z","connection":1,"event":"closed"}
""".trimIndent()

private suspend fun HttpClient.ask(
    url: String = "https://a.test/a?key=SECRET",
    cookie: String = "SECRET",
    text: String = "SECRET",
) = post(url) {
    header("Cookie", cookie)
    body(text, "a/b")
}.text()

private suspend fun outcomeOf(call: suspend () -> Any?): Any? = try {
    call()
} catch (failure: HttpException) {
    failure.kind
}

class WireReplaySpec :
    FunSpec({
        val folder = tempdir().toPath()
        fun newFile(): Path = Files.createTempFile(folder, null, ".jsonl")
        fun replayOf(text: String) = WireReplay(newFile().apply { writeText(text) })

        /** Requires that [calls] give [expected] against this server, and again from a recording once it is gone. */
        suspend fun ScriptedServer.replays(
            expected: Any,
            recording: PoolSettings.() -> Unit = {},
            replaying: PoolSettings.() -> Unit = recording,
            calls: suspend ScriptedServer.(HttpClient) -> Any?,
        ): Path = newFile().also { file ->
            use {
                WireRecorder(file).use { recorder ->
                    withClient({ apply(recording).taps += recorder }) { calls(it) shouldBe expected }
                }
            }
            withClient({ apply(replaying).connector = WireReplay(file) }) { calls(it) shouldBe expected }
        }

        test("version 1 replays, however it was saved") {
            for (charset in listOf(Charsets.UTF_8, Charsets.UTF_16LE, Charsets.UTF_16BE)) {
                for (text in listOf(VERSION_1, "\uFEFF\r\n" + VERSION_1.replace("\n", " \r\n\r\n"))) {
                    val replay = WireReplay(newFile().apply { writeBytes(text.toByteArray(charset)) })
                    withClient({ connector = replay }) { it.ask() shouldBe "éok" }
                }
            }
        }

        test("a file that cannot be replayed is refused with the reason") {
            mapOf(
                "" to "is not a recording",
                VERSION_1.replace("\"version\":1", "\"version\":2") to "of version 2",
                VERSION_1.dropLast(5) to "Line 11",
                VERSION_1.replace("b2s=", "%") to "base64",
                VERSION_1.replace("\"ended\"", "\"paused\"") to "no known event",
                VERSION_1.replace("\"opened\"", "\"ended\"") to "never opened",
            ).forEach { (text, words) -> shouldThrow<IOException> { replayOf(text) }.message shouldContain words }
        }

        test("another request fails, says where it differs, shows no secret and uses nothing up") {
            withClient({ connector = replayOf(VERSION_1) }) { client ->
                suspend fun refuses(words: String, call: suspend HttpClient.() -> Unit) =
                    shouldFail(Kind.INVALID_REQUEST, words) { client.call() }.message shouldNotContain "SECRET"
                refuses("line 3") { ask(cookie = "SECRET2") }
                refuses("header \"cookie\" has another value") { ask(cookie = "SECRET2") }
                refuses("parameter \"key\" is missing") { ask("https://a.test/a?SECRET") }
                refuses("the body differs at byte 2") { ask(text = "SEVERE") }
                refuses("the body is longer than 6") { ask(text = "SECRETS") }
                refuses("the body is shorter") { ask(text = "SECRE") }
                refuses("no POST /b for this origin; its next is POST /a") { ask("https://a.test/b") }
                refuses("no POST /a for this origin") { ask("http://a.test/a") }
                client.ask() shouldBe "éok"
                refuses("replayed already") { ask() }
            }
            withClient({ connector = replayOf(VERSION_1.lines().dropLast(2).joinToString("\n")) }) { client ->
                shouldFail(Kind.INVALID_REQUEST, "ends before the answer") { client.ask() }
            }
        }

        test("equal requests get their answers in order, and a mismatch on a reused connection is not resent") {
            val server = ScriptedServer(ServerTls()) {
                var count = 0
                serve { respond(200, "${count++}é") }
            }
            val file = server.replays(listOf("0é", "1é")) { client -> List(2) { client.get(url()).text() } }
            PosixFilePermissions.toString(Files.getPosixFilePermissions(file)) shouldBe "rw-------"
            file.readText().lines().first() shouldBe VERSION_1.lines().first()
            file.readText() shouldContain "1\\u00e9"
            val log = EventLog()
            withClient({ apply { listeners += log }.connector = WireReplay(file) }) { client ->
                client.get(server.url())
                shouldFail(Kind.INVALID_REQUEST, "is new") { client.get(server.url()) { header("A", "b") } }
                (CallEvent.Type.RESENDING in log.types) shouldBe false
            }
        }

        test("concurrent calls to two origins get their own answers, pipelined or not") {
            for ((then, now) in listOf(1 to 1, 4 to 1, 1 to 4, 4 to 4)) {
                ScriptedServer.answering {
                    val closes = it.target.endsWith('7')
                    respond(200, it.target + it.text, if (closes) "Connection: close" else "Connection: keep-alive")
                    if (closes) awaitEof().also { close() }
                }.replays(
                    List(40) { if (it % 5 == 0) "/post$it" else "/$it" },
                    { pipelineDepth = then },
                    { pipelineDepth = now },
                ) { client ->
                    suspend fun call(number: Int, host: String) = when (number % 5) {
                        0 -> client.post(url("/post", host)) { body("$number", "a/b") }
                        else -> client.get(url("/$number", host))
                    }.text()
                    coroutineScope { List(40) { async { call(it, if (it < 20) host else "localhost") } }.awaitAll() }
                }
            }
        }

        test("closes, resets and silences come back as they were") {
            val expected = listOf("end", Kind.CONNECTION_LOST, Kind.CONNECTION_LOST, "", "", Kind.TIMEOUT)
            ScriptedServer.answering {
                when (it.target) {
                    "/end" -> send("HTTP/1.1 200 OK\r\n\r\nend").also { close() }
                    "/reset" -> reset()
                    "/short" -> send("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nx").also { close() }
                    "/stale" -> if (index == 3) close() else respond()
                    "/silent" -> awaitEof()
                    else -> respond()
                }
            }.replays(expected) { client ->
                listOf("end", "reset", "short", "ok", "stale", "silent").map { path ->
                    outcomeOf { client.get(url("/$path")) { if (path == "silent") timeout = 300.milliseconds }.text() }
                }
            }
        }

        test("streamed multipart bodies match despite their boundaries") {
            val bytes = Random(1).nextBytes(300_000)
            ScriptedServer {
                readBody(checkNotNull(readHead()).also { send("HTTP/1.1 100 Go\r\n\r\n") })
                respond(200, bytes)
            }.replays(true) { client ->
                val parts = Multipart().field("a", "b").bytes("file", bytes).toBody()
                client.post(url()) {
                    header("Expect", "100-continue")
                    header("Transfer-Encoding", "chunked")
                    body = parts
                }.bytes().contentEquals(bytes)
            }
        }

        test("an early refusal stops an endless upload") {
            ScriptedServer {
                readHead()
                respond(413)
                awaitEof()
            }.replays(413) { client ->
                client.post(url()) { writeBody("a/b") { sink -> while (true) sink.write(ByteArray(5000)) } }.status
            }
        }

        test("an upgraded stream answers each message in turn") {
            ScriptedServer {
                readHead()
                send("HTTP/1.1 101 Go\r\nUpgrade: echo\r\n\r\n")
                repeat(2) { output.write(input.read()) }
            }.replays(listOf(1, 1, -1)) { client ->
                client.stream(Request(url()) { header("Upgrade", "echo") }) { response ->
                    val stream = checkNotNull(response.upgraded)
                    listOf("a", "b", "").map { stream.apply { write(it) }.read(ByteArray(9)) }
                }
            }
        }

        test("a Digest login through a proxy replays without the proxy") {
            val proxy = ScriptedServer.answering {
                val status = if (it.header("Authorization") == null) 401 else 200
                respond(status, "", "WWW-Authenticate: Digest realm=\"r\", nonce=\"n\", qop=\"auth\"")
            }
            proxy.replays(200, { this.proxy = ProxyServer("u:p@127.0.0.1:${proxy.port}") }, {}) { client ->
                client.get("http://inside.test/a") { auth(DigestAuth("u", "p")) }.status
            }
        }
    })
