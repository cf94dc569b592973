package dev.berth.cli

import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldStartWith
import kotlin.io.path.writeBytes
import kotlin.io.path.writeText

class BodyOptionsSpec :
    FunSpec({
        val folder = tempdir().toPath()
        val file = folder.resolve("a b.txt").apply { writeText("hello") }

        test("--json joins its pieces, and sets two headers that yield to -H") {
            val sent = sentWith("--json", "[1,", "--json", "@-", stdin = "\n2]")
            sent.method to sent.text shouldBe ("POST" to "[1,\n2]")
            listOf("Content-Type", "Accept").map(sent::header) shouldBe List(2) { "application/json" }
            val own = sentWith("--json", "1", "-H", "Accept:", "-H", "Content-Type: a/b")
            listOf("Content-Type", "Accept").map(own::header) shouldBe listOf("a/b", null)
        }

        test("a JSON file is sent as UTF-8 however it was saved") {
            for (bytes in savedForms("[\"é\"]")) {
                sentWith("--json", "@${folder.resolve("json").apply { writeBytes(bytes) }}").text shouldBe "[\"é\"]"
            }
        }

        test("-F reads curl's syntax") {
            mapOf(
                "a= é, b " to "\n\né, b",
                "a=\"x;\\\"y\\\\\";type=a/b; charset=c" to "\nContent-Type: a/b; charset=c\n\nx;\"y\\",
                "a=\"open" to "\n\n\"open",
                "a=<$file" to "\n\nhello",
                "a=<-" to "\n\npiped",
                "a=@$file" to "; filename=\"a b.txt\"\nContent-Type: text/plain\n\nhello",
                "a=@\"$file\";type=a/b;filename=\"c;d\"" to "; filename=\"c;d\"\nContent-Type: a/b\n\nhello",
                "a=@-" to "; filename=\"-\"\nContent-Type: application/octet-stream\n\npiped",
            ).forEach { (field, expected) -> onlyPart("-F", field) shouldBe expected }
            onlyPart("--form-string", "a=@b;type=c") shouldBe "\n\n@b;type=c"
        }

        test("a form's type given with -H gains the boundary") {
            sentWith("-Fa=b", "-HContent-Type: multipart/mixed").header("Content-Type") shouldStartWith
                "multipart/mixed; boundary="
        }

        test("what cannot be sent as asked is refused before anything is") {
            targetEcho().use { server ->
                for (field in listOf("a", "a=b;c", "a=@b,c", "a=(", "a=b;type=c", "a=b;type=c/d;encoder=base64")) {
                    berth("-F", field, server.url()).shouldFailWith(2, "--form")
                }
                for (other in listOf("-db", "-I", "-T$file")) {
                    berth("-Fa=b", other, server.url()).shouldFailWith(2, "cannot go with")
                }
                berth("-T$file", "-T$file", server.url()).shouldFailWith(2, "more files")
                for (option in listOf("-Fa=@$folder/no", "-Fa=@$folder", "-T$folder/no", "-T$folder")) {
                    berth(option, server.url()).shouldFailWith(26, "Could not read $folder")
                }
                server.accepted shouldBe 0
            }
        }

        test("-T pairs files with URLs, and names the file where the URL does not") {
            targetEcho().use { server ->
                val urls = listOf("/in/", "/named", "/", "/plain").map { server.url(it) }.toTypedArray()
                berth("-T", file, "-T", file, "-T-", *urls, stdin = "piped").code shouldBe 0
                server.requests.map { "${it.method} ${it.target} ${it.text}" } shouldBe
                    listOf("PUT /in/a%20b.txt hello", "PUT /named hello", "PUT / piped", "GET /plain ")
                server.requests.map { it.isChunked } shouldBe listOf(false, false, true, false)
                server.requests.mapNotNull { it.header("Content-Type") } shouldBe emptyList()
            }
        }

        test("standard input is sent again for a retry, and a redirect that needs it is code 65") {
            ScriptedServer.answering { respond(503) }.use { server ->
                berth("-T-", "--retry", 1, "--retry-delay", 0.001, server.url(), stdin = "piped")
                server.requests.map { it.text } shouldBe listOf("piped", "piped")
            }
            targetEcho().use { berth("-LT-", it.url("/307"), stdin = "piped").shouldFailWith(65) }
        }
    })

/** The part called `a`, from the end of its name. */
private fun onlyPart(vararg options: String): String = sentWith(*options, stdin = "piped").text
    .substringAfter("name=\"a\"").substringBefore("\r\n--").replace("\r\n", "\n")
