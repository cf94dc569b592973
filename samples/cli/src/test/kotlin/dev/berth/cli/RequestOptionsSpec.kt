package dev.berth.cli

import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlin.io.path.writeBytes
import kotlin.io.path.writeText

class RequestOptionsSpec :
    FunSpec({
        val file = tempdir().toPath().resolve("input")

        test("a plain request is a GET that offers no coding") {
            sentWith().headerLines.map { it.substringBefore(':') } shouldBe listOf("Host", "User-Agent", "Accept")
            sentWith("--compressed").header("Accept-Encoding")?.split(", ")?.sorted() shouldBe
                listOf("br", "deflate", "gzip", "zstd")
        }

        test("short options bundle and take attached values, and the last value wins") {
            sentWith("-sSXPOST").method shouldBe "POST"
            sentWith("-X", "PUT", "-sX", "PATCH").method shouldBe "PATCH"
            sentWith("-I", "--no-head").method shouldBe "GET"
            sentWith("-s0").requestLine shouldBe "GET / HTTP/1.0"
            sentWith("--http1.0", "--http1.1").requestLine shouldBe "GET / HTTP/1.1"
        }

        test("a value is taken as typed, whatever it looks like") {
            for (value in listOf("-s", "--next", "--", "\${user.name}", "\"a\"", "=1", "a b", "é", "")) {
                sentWith("-d", value).text shouldBe value
                if (value.isNotEmpty()) sentWith("-sd$value").text shouldBe value
            }
            sentWith("-d=1").text shouldBe "=1"
            sentWith("--data-raw", "@$file").text shouldBe "@$file"
        }

        test("headers are added, removed and sent empty") {
            val sent = sentWith("-H", "A: 1", "-HA:2", "-H", "Accept:", "-H", "Empty;", "-H", "Content-Type:", "-dx")
            sent.headers("A") shouldBe listOf("1", "2")
            listOf("Accept", "Empty", "Content-Type").map(sent::header) shouldBe listOf(null, "", null)
        }

        test("-A sets or removes the user agent, and yields to -H") {
            sentWith("-A", "one").header("User-Agent") shouldBe "one"
            sentWith("-A", "").header("User-Agent") shouldBe null
            sentWith("-H", "user-agent: two", "-A", "one").header("User-Agent") shouldBe "two"
        }

        test("text files read the same however they were saved") {
            for (bytes in savedForms("A: 1\n\nB: two \n")) {
                file.writeBytes(bytes)
                val sent = sentWith("-H", "@$file", "-d", "@$file")
                listOf(sent.header("A"), sent.header("B"), sent.text) shouldBe listOf("1", "two", "A: 1B: two ")
            }
        }

        test("a bad header file names its line or its encoding") {
            targetEcho().use { server ->
                berth("-H", "@-", server.url(), stdin = "A: 1\nnonsense").shouldFailWith(2, "line 2")
                file.writeBytes("A: é".toByteArray(Charsets.ISO_8859_1))
                berth("-H", "@$file", server.url()).shouldFailWith(26, "save it as UTF-8")
                server.accepted shouldBe 0
            }
        }

        test("data is joined, and only -d strips line breaks") {
            file.writeText("b=\r\n2\n")
            val sent = sentWith("-d", "a=\n1", "-d", "@$file", "--data-binary", "@$file", "-d@-", stdin = "c\n=3")
            sent.text shouldBe "a=\n1&b=2&b=\r\n2\n&c=3"
            sent.method shouldBe "POST"
            sent.header("Content-Type") shouldBe "application/x-www-form-urlencoded"
        }

        test("standard input is sent with a length, and again after a 307") {
            val text = "0123456789\n".repeat(30_000)
            targetEcho().use { server ->
                berth("-L", "--data-binary", "@-", server.url("/307"), stdin = text) shouldPrint "/next"
                server.requests.map { it.text == text && !it.isChunked } shouldBe listOf(true, true)
            }
        }

        test("-X keeps its word through a redirect, which still drops the data") {
            targetEcho().use { server ->
                berth("-L", "-XPUT", "-dx", server.url("/302"), "--next", "-Ldx", server.url("/302")).code shouldBe 0
                server.requests.map { it.method + it.text } shouldBe listOf("PUTx", "PUT", "POSTx", "GET")
            }
        }

        test("a POST named by -X is not repeated when a reused connection dies") {
            ScriptedServer {
                readRequest()
                respond()
                readRequest()
            }.use { server ->
                berth(server.url(), "--next", "-LXPOST", server.url()).shouldFailWith(52)
                server.requests.size shouldBe 2
            }
        }

        test("--next resets a transfer's options, and keeps the global ones and the connection") {
            targetEcho().use { server ->
                val outcome = berth("-s", "-HA:1", "-dx", server.url(), "-:", "-f", server.url("/404"))
                (outcome.code to outcome.stderr) shouldBe (22 to "")
                server.requests.map { it.method to it.header("A") } shouldBe listOf("POST" to "1", "GET" to null)
                server.accepted shouldBe 1
            }
        }

        test("a URL needs no scheme, and @ starts no argument file") {
            targetEcho().use { server ->
                berth("localhost:${server.port}/a", "--url", "127.0.0.1:${server.port}/b") shouldPrint "/a/b"
                file.writeText("--version")
                berth("@$file").shouldFailWith(3)
            }
        }

        test("equal TLS settings share a connection, and others never do") {
            targetEcho(ServerTls()).use { server ->
                val trusting = arrayOf("--cacert", TestCa.DEFAULT.certificateFile, server.url("/a"), "--next")
                val outcome = berth(*trusting, "-k", server.url("/b"), "--next", *trusting, server.url())
                outcome.shouldFailWith(60, "--cacert")
                outcome.stdout shouldBe "/a/b/a"
                server.requests.map { it.connection } shouldBe listOf(0, 1, 0)
            }
        }

        test("--cacert reads a file however it was saved") {
            targetEcho(ServerTls()).use { server ->
                for (bytes in savedForms(TestCa.DEFAULT.certificatePem)) {
                    file.writeBytes(bytes)
                    berth("--cacert", file, server.url()) shouldPrint "/"
                }
            }
        }
    })
