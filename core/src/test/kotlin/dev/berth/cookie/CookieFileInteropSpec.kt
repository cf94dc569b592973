package dev.berth.cookie

import dev.berth.testing.ScriptedServer
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldContainExactlyInAnyOrder
import io.kotest.matchers.shouldBe

private val FIELDS = listOf("session=a=1&b", "lasting=x y; Max-Age=600", "empty=", "deep=1; Path=/deep")
private val PAIRS = FIELDS.map { it.substringBefore(';') }

private fun execute(vararg command: String) {
    val process = ProcessBuilder(*command).redirectErrorStream(true).start()
    withClue(process.inputReader().readText()) { process.waitFor() shouldBe 0 }
}

private fun curl(server: ScriptedServer, host: String, vararg options: String) {
    val url = server.url("/deep", host)
    execute("curl", "-q", "-sS", "-m", "10", "--noproxy", "*", "--connect-to", "::${server.host}:", *options, url)
}

private fun wget(server: ScriptedServer, vararg options: String) =
    execute("wget", "--no-config", "--no-proxy", "-T", "10", "-t", "1", "-O", "-", *options, server.url("/deep"))

private fun setting(fields: List<String>) =
    ScriptedServer.answering { respond(200, "", *fields.map { "Set-Cookie: $it" }.toTypedArray()) }

private fun ScriptedServer.lastCookies() = requests.last().header("Cookie").orEmpty().split("; ")

class CookieFileInteropSpec :
    FunSpec({
        val fields = FIELDS + "hidden=1; HttpOnly" + "shared=1; Domain=example.test"
        fun newPath() = tempdir().toPath().resolve("cookies.txt")

        test("curl reads our file") {
            val jar = MemoryCookieJar()
            jar.hear("https://www.example.test/", *fields.toTypedArray(), "secure=1; Secure")
            val file = newPath().also(jar::save)
            setting(emptyList()).use { server ->
                curl(server, "www.example.test", "-b", "$file")
                server.lastCookies() shouldContainExactlyInAnyOrder PAIRS + "hidden=1" + "shared=1"
                curl(server, "sub.www.example.test", "-b", "$file")
                server.lastCookies() shouldBe listOf("shared=1")
            }
        }

        test("we read curl's file") {
            val file = newPath()
            setting(fields).use { curl(it, "www.example.test", "-c", "$file") }
            val jar = MemoryCookieJar().apply { load(file) }
            jar.header("http://www.example.test/deep").split("; ") shouldContainExactlyInAnyOrder
                PAIRS + "hidden=1" + "shared=1"
            jar.header("http://sub.www.example.test/deep") shouldBe "shared=1"
            jar.cookies().filter { it.isHttpOnly }.map { it.name } shouldBe listOf("hidden")
            jar.removeSessionCookies()
            jar.names shouldBe listOf("lasting")
        }

        test("wget's file comes back to it through a jar") {
            val file = newPath()
            setting(FIELDS).use { server ->
                wget(server, "--keep-session-cookies", "--save-cookies", "$file")
                MemoryCookieJar().apply { load(file) }.save(file)
                wget(server, "--load-cookies", "$file")
                server.lastCookies() shouldContainExactlyInAnyOrder PAIRS
            }
        }
    })
