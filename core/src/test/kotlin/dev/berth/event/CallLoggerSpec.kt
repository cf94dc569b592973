package dev.berth.event

import dev.berth.HttpClient
import dev.berth.internal.http.bodyWithoutSecrets
import dev.berth.message.BasicAuth
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldContainAll
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import io.kotest.matchers.string.shouldStartWith
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.CountDownLatch

private suspend fun logOf(level: CallLogger.Level, calls: suspend ScriptedServer.(HttpClient) -> Unit): String {
    val messages = ConcurrentLinkedQueue<String>()
    ScriptedServer.answering {
        when (it.target) {
            "/away" -> respond(302, "", "Location: /?key=s3cret")
            "/lost" -> reset()
            else -> respond(200, it.body, "Set-Cookie: a=s3cret", "Link: </next?key=s3cret>", "Tenant: s3cret")
        }
    }.serving({ callLogger = CallLogger(level, 64, messages::add).hiding("tenant") }, calls)
    return messages.joinToString("\n").replace(Regex("[0-9]+ ms"), "N ms").replace(Regex("127.0.0.1:[0-9]+"), "host")
        .also { it shouldNotContain "s3cret" }
}

class CallLoggerSpec :
    FunSpec({
        test("a call is one line, written before it returns, however it ends") {
            val lines = logOf(CallLogger.Level.LINE) { client ->
                client.post(url("/?token=s3cret", "ann:s3cret@127.0.0.1")) { body("hello") }
                client.stream(url("/away")) { }
                runCatching { client.post(url("/lost")) }
                runCatching { client.stream(url()) { error("s3cret") } }
            }.lines()
            lines[0] shouldBe "POST http://host/?token=***: 200, 5 bytes in N ms"
            lines[1] shouldBe "GET http://host/away: 200 from http://host/?key=***, 0 bytes in N ms"
            lines[2] shouldStartWith "POST http://host/lost: failed after N ms with CONNECTION_LOST"
            lines[3] shouldBe "GET http://host/: 200, failed after N ms with java.lang.IllegalStateException"
        }

        test("headers come as they were sent, without secrets or bodies") {
            val log = logOf(CallLogger.Level.HEADERS) { client ->
                client.post(url()) {
                    auth(BasicAuth("ann", "s3cret"))
                    body("hello")
                }
            }
            log.lines() shouldContainAll
                listOf("> Authorization: ***", "> Content-Length: 5", "< Link: </next?key=***>")
            log shouldNotContain "hello"
        }

        test("bodies are bounded, and stay on one line") {
            val log = logOf(CallLogger.Level.BODIES) { client ->
                client.post(url()) { body("a\r\nb" + "c".repeat(96)) }
                client.post(url()) { body(ByteArray(3)) }
                client.post(url()) { body("password=s3cret&a=1".byteInputStream()) }
            }
            val start = "a b" + "c".repeat(60) + " (and 36 bytes more)"
            log.lines() shouldContainAll
                listOf(
                    "> $start",
                    "< $start",
                    "> (3 bytes that are not text)",
                    "> (a streamed body)",
                    "< password=***&a=1",
                )
        }

        test("a secret field is hidden wherever the body is cut") {
            val bodies = mapOf(
                """{"a":1,"access_token" : "\"s3,}","Tokens":[{"b":"s3"}],"c":2}""" to
                    """{"a":1,"access_token" : ***,"Tokens":***,"c":2}""",
                "user=ann&client_secret=s3&code=s3&x=1" to "user=ann&client_secret=***&code=***&x=1",
                """<a key="1" token="s3"><w:Password t="x">s3</w:Password></a>""" to
                    """<a key="1" token=***><w:Password t="x">***</w:Password></a>""",
            )
            for ((body, expected) in bodies) {
                bodyWithoutSecrets(body, emptySet()) shouldBe expected
                for (end in body.indices) bodyWithoutSecrets(body.take(end), emptySet()) shouldNotContain "s3"
            }
        }

        test("a logger that blocks or throws fails no call") {
            val release = CountDownLatch(1)
            val logger = CallLogger { if ("/block" in it) release.await() else error("broken") }
            ScriptedServer.answering { respond() }.serving({ callLogger = logger }) { client ->
                listOf("/block", "/").map { client.get(url(it)).status } shouldBe listOf(200, 200)
                release.countDown()
            }
        }
    })
