package dev.berth.cli

import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldEndWith
import java.io.ByteArrayOutputStream
import kotlin.io.path.readText
import kotlin.io.path.writeText

class SessionOptionsSpec :
    FunSpec({
        val folder = tempdir().toPath()
        val line = "127.0.0.1\tFALSE\t/\tFALSE\t0\ta\t1\n"
        val setsCookie = "HTTP/1.1 500 No\r\nSet-Cookie: a=1\r\nContent-Length: 0\r\n\r\n"

        test("-b takes text, files and standard input") {
            sentWith("-b", "a=1", "-b", "b=2").header("Cookie") shouldBe "a=1; b=2"
            sentWith("-b", "a=1", "-H", "Cookie: c=3").header("Cookie") shouldBe "c=3"
            sentWith("-b-", "-bb=2", stdin = line).header("Cookie") shouldBe "b=2; a=1"
            sentWith("-b", folder.resolve("missing")).header("Cookie") shouldBe null
        }

        test("-c saves after a failure too, for -b to load") {
            val jar = folder.resolve("jar")
            answeredBy(setsCookie, "-f", "-b", jar, "-c", jar).shouldFailWith(22)
            sentWith("-b", jar).header("Cookie") shouldBe "a=1"
            answeredBy(setsCookie, "-c-").stdout shouldEndWith line
            answeredBy(setsCookie, "-c", "/dev/stderr").stderr shouldEndWith line
            answeredBy(setsCookie, "-c", folder.resolve("no/jar")).shouldFailWith(23)
        }

        test("a cookie that is not UTF-8 is printed with its bytes") {
            val stdout = ByteArrayOutputStream()
            ScriptedServer.answering { respond(200, "", "Set-Cookie: a=\u00E9") }
                .use { berth("-ic-", it.url(), stdout = stdout).code shouldBe 0 }
            stdout.toString(Charsets.ISO_8859_1) shouldContain "Set-Cookie: a=\u00E9\r\n" shouldEndWith "\ta\t\u00E9\n"
        }

        test("a malformed cookie file is reported and left as it is") {
            val jar = folder.resolve("notes").apply { writeText("notes") }
            answeredBy(setsCookie, "-b", jar, "-c", jar).shouldFailWith(26, "Line 1")
            jar.readText() shouldBe "notes"
        }

        test("cookies pass between the sections that ask for them") {
            ScriptedServer.answering { respond(200, "", "Set-Cookie: a=1") }.use { server ->
                berth("-b", "", server.url(), "--next", server.url(), "--next", "-b", "", server.url())
                server.requests.map { it.header("Cookie") } shouldBe listOf(null, null, "a=1")
            }
        }

        test("Basic credentials come from -u, or else from the URL") {
            targetEcho().use { server ->
                val url = server.url().replace("//", "//u:p@")
                berth(url, "--next", "-u", "a:b:c", url)
                server.requests.map { it.header("Authorization") } shouldBe listOf("Basic dTpw", "Basic YTpiOmM=")
            }
        }

        test("--digest signs the method that -X names, with -L too") {
            ScriptedServer.answering { respond(401, "", "WWW-Authenticate: Digest nonce=n") }.use { server ->
                for (method in listOf("-XDELETE", "-LXDELETE")) berth("--digest", "-uu:p", method, server.url())
                val proofs = server.requests.mapNotNull { it.header("Authorization") }
                proofs shouldBe List(2) { proofs.first() }
            }
        }

        test("--digest answers the challenge, and never shows the password") {
            ScriptedServer.answering { request ->
                val status = if (request.header("Authorization") == null) 401 else 200
                respond(status, "$status", "WWW-Authenticate: Digest realm=\"r\", nonce=\"n\", qop=\"auth\"")
            }.use { server ->
                berth("--digest", "-uu:p", server.url()) shouldPrint "200"
                berth("--digest", "-T-", server.url().replace("//", "//u:p@"), stdin = "piped") shouldPrint "200"
                server.requests.map { it.header("Authorization")?.take(6) } shouldBe
                    listOf(null, "Digest", null, "Digest")
                server.requests.last().header("Authorization") shouldContain "username=\"u\""
                server.requests.last().text shouldBe "piped"
            }
        }
    })
