package dev.berth.internal.coding

import dev.berth.HttpClient
import dev.berth.coding.ContentCoding
import dev.berth.coding.Decoder
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.runBlocking
import java.io.File
import java.io.IOException
import java.net.URLClassLoader
import java.util.concurrent.CopyOnWriteArrayList
import java.util.function.Function

/** Fetches a URL from within a class loader of its own, and gives the text or the failure's message. */
class IsolatedFetch : Function<String, String?> {
    override fun apply(url: String): String? = runBlocking {
        HttpClient().use { client -> runCatching { client.get(url).text() }.getOrElse { it.message } }
    }
}

private fun fetchWithout(jars: Regex, url: String): String {
    val entries = System.getProperty("java.class.path").split(File.pathSeparator).map(::File)
    val kept = entries.filterNot { jars.containsMatchIn(it.name) }.map { it.toURI().toURL() }
    // Left open, since the client's threads may still load classes while they end.
    val type = URLClassLoader(kept.toTypedArray(), ClassLoader.getPlatformClassLoader())
        .loadClass(IsolatedFetch::class.java.name)
    return type.getMethod("apply", String::class.java).invoke(type.getConstructor().newInstance(), url).toString()
}

class CodingRegistrySpec :
    FunSpec({
        fun coding(name: String, isAdvertised: Boolean) = ContentCoding(name, isAdvertised, ::Base64Decoder)

        fun library(open: () -> Decoder) = NativeCoding("br", "brotli4j", "java.lang.String", open)

        test("custom codings add to the built-in ones and replace them, and the last of a name wins") {
            val custom = listOf(coding("Mine", true), coding("gzip", true), coding("GZIP", false), coding("br", false))
            val codings = CodingRegistry(custom).apply { settle() }
            codings.offer() shouldBe "deflate, zstd, mine"
            for (name in listOf("mine", "gzip", "x-gzip", "br")) {
                codings.newDecoder(name).shouldBeInstanceOf<Base64Decoder>()
            }
        }

        test("with nothing to offer, the offer is identity") {
            CodingRegistry(listOf(coding("gzip", false), coding("deflate", false)), emptyList())
                .offer() shouldBe "identity"
        }

        test("a name must be a token that is not reserved") {
            for (name in listOf("", "a, b", "a\r\nb", "Identity", "*")) {
                shouldThrow<IllegalArgumentException> { coding(name, true) }
            }
        }

        test("a library loads when it is first needed, once, and on a thread of its own") {
            val threads = CopyOnWriteArrayList<String>()
            val library = library { Base64Decoder().also { threads += Thread.currentThread().name } }
            val codings = CodingRegistry(emptyList(), listOf(library))
            codings.isSettled shouldBe false
            repeat(2) { codings.settle() }
            codings.offer() shouldBe "gzip, deflate, br"
            threads shouldBe listOf("berth-load-br")
        }

        test("a library that does not load is not offered, and the error says why") {
            val codings = CodingRegistry(emptyList(), listOf(library { throw UnsatisfiedLinkError("noexec") }))
            codings.settle()
            codings.offer() shouldBe "gzip, deflate"
            shouldThrow<IOException> { codings.newDecoder("br") }.message shouldContain "noexec"
        }

        for ((missing, reason) in listOf("brotli4j" to "on the class path", "native-" to "did not load")) {
            test("a client works without the jars $missing* and zstd-jni*") {
                ScriptedServer.answering { respond(200, "x", "Content-Encoding: br") }.use { server ->
                    fetchWithout(Regex("^($missing|zstd-jni)"), server.url()) shouldContain reason
                    server.requests.single().header("Accept-Encoding") shouldBe "gzip, deflate"
                }
            }
        }
    })
