package dev.berth.cli

import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldContainInOrder
import io.kotest.matchers.comparables.shouldBeLessThanOrEqualTo
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.io.OutputStream
import java.util.concurrent.CyclicBarrier
import java.util.concurrent.TimeUnit
import kotlin.io.path.readText
import kotlin.io.path.writeText

class OutputSpec :
    FunSpec({
        val folder = tempdir().toPath()
        val file = folder.resolve("out")

        test("-o pairs with the URLs in order, and the rest go to stdout") {
            targetEcho().use { server ->
                val urls = Array(3) { server.url("/u$it") }
                berth("-o", "-", *urls, "-o", file) shouldPrint "/u0/u2"
                file.readText() shouldBe "/u1"
                berth("-o", file, "-o", "surplus", server.url()).stderr shouldBe
                    "berth: -o surplus has no URL to go with\n"
            }
        }

        test("a file outlives a call that fails before its body, but not an empty success") {
            file.writeText("precious")
            answeredBy("", "-o", file).shouldFailWith(52)
            answeredBy("HTTP/1.1 404 No\r\n\r\nbody", "-fio", file).shouldFailWith(22, "404")
            answeredBy("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n", "-io", file).shouldFailWith(18)
            answeredBy("HTTP/1.1 200 OK\r\n\r\nlong", "--max-filesize", "3", "-o", file).shouldFailWith(63)
            file.readText() shouldBe "precious"
            answeredBy("HTTP/1.1 204 Empty\r\n\r\n", "-o", file) shouldPrint ""
            file.readText() shouldBe ""
        }

        test("redirects need -L, and -i then shows every head") {
            targetEcho().use { server ->
                berth(server.url("/303")) shouldPrint "/303"
                berth("-iL", server.url("/303")) shouldPrint
                    "HTTP/1.1 303 See Other\r\nLocation: /next\r\nContent-Length: 4\r\n\r\n" +
                    "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n/next"
            }
        }

        test("-i shows interim heads and trailers, and -I only the head") {
            val heads = "HTTP/1.1 103 Hints\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
            answeredBy("${heads}2\r\nhi\r\n0\r\nSum: 1\r\n\r\n", "-i") shouldPrint "${heads}hiSum: 1\r\n"
            answeredBy(heads, "-I") shouldPrint heads
        }

        test("only --compressed decodes") {
            val reply = "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\nnot gzip at all"
            answeredBy(reply) shouldPrint "not gzip at all"
            answeredBy(reply, "--compressed").shouldFailWith(61)
        }

        test("a closed pipe or a missing folder is a write error") {
            targetEcho().use { server ->
                berth(server.url(), stdout = OutputStream.nullOutputStream().apply { close() }).shouldFailWith(23)
                berth("-o", folder.resolve("no/file"), server.url()).shouldFailWith(23, "No such file")
            }
        }

        test("-Z overlaps calls and keeps their bodies whole and in order") {
            val size = 300_000
            val halfway = CyclicBarrier(3)
            ScriptedServer.answering { request ->
                val half = request.target.drop(1).repeat(size)
                send("HTTP/1.1 200 OK\r\nContent-Length: ${2 * size}\r\n\r\n$half")
                halfway.await(PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
                send(half)
            }.use { server ->
                val urls = Array(3) { server.url("/$it") }
                (berth("-Z", *urls).stdout == (0..2).joinToString("") { "$it".repeat(2 * size) }) shouldBe true
                berth("-Z", *urls, "-o", file, "-o", folder.resolve("./out"), "-o", file) shouldPrint ""
                (file.readText() == "2".repeat(2 * size)) shouldBe true
            }
        }

        test("--parallel-max caps the calls, and any failure fails a parallel run") {
            targetEcho().use { server ->
                val urls = Array(20) { server.url("/u$it") }
                val outcome = berth("-fZ", "--parallel-max", "2", server.url("/500"), *urls)
                outcome.shouldFailWith(22)
                outcome.stdout shouldBe urls.indices.joinToString("") { "/u$it" }
                // The failed call gives its connection up.
                server.accepted shouldBeLessThanOrEqualTo 3
            }
        }

        test("-v shows every step and no secret") {
            ScriptedServer.answering(ServerTls()) { request ->
                val location = "Location: https://me:s3cret@127.0.0.1:${socket.localPort}/next"
                send("HTTP/1.1 103 Early Hints\r\n\r\n")
                respond(if (request.target == "/") 302 else 200, "", location, "Set-Cookie: a=s3cret")
            }.use { server ->
                val secrets = listOf("Authorization", "Cookie", "X-Auth-Token").map { "-H$it: s3cret" }
                val log = berth("-vkL", *secrets.toTypedArray(), server.url()).stderr
                log shouldNotContain "s3cret"
                log.lines() shouldContainInOrder listOf(
                    "* Phase started: TLS",
                    "> GET / HTTP/1.1",
                    "> Authorization: (hidden)",
                    "< HTTP/1.1 103 Early Hints",
                    "< HTTP/1.1 302 Found",
                    "< Set-Cookie: (hidden)",
                    "> GET /next HTTP/1.1",
                    "< HTTP/1.1 200 OK",
                    "* Call ended",
                )
            }
        }

        test("--help and --version print and succeed") {
            berth("--help").stdout shouldContain "-H, --header <header|@file>"
            berth("-V").stdout shouldContain Regex("^berth \\d+\\.\\d+")
        }

        test("--demo reports what its calls did") {
            val outcome = berth("--demo")
            (outcome.code to outcome.stderr) shouldBe (0 to "")
            outcome.stdout shouldContain "connections that the server saw: 1"
            outcome.stdout shouldContain "12 calls succeeded"
            outcome.stdout shouldContain "later it closed connection"
            outcome.stdout shouldContain "longer than timeout, 200ms"
            outcome.stdout shouldContain "the only slot: HTTP/1.1 200"
            outcome.stdout shouldContain "join() gave 200"
        }
    })
