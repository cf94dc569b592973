package dev.berth.internal.url

import dev.berth.message.Url
import dev.berth.message.percentDecode
import dev.berth.message.toUrlOrNull
import dev.berth.testing.sharedTest
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.contentOrNull
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonPrimitive
import java.nio.file.Path
import kotlin.io.path.readText

private const val DATA = "conformance/url/urltestdata.json"

/** The URL cases of web-platform-tests. None is excepted. */
class UrlConformanceSpec :
    FunSpec({
        sharedTest("parses every http(s) and ws(s) case", DATA) { path ->
            val cases = readCases(path).filter { it.hasKnownScheme }
            cases.size shouldBe 270
            for (case in cases) withClue(case) { case.parse().shouldMatch(case) }
        }

        sharedTest("refuses every invalid case, and every other scheme", DATA) { path ->
            val cases = readCases(path).filterNot { it.hasKnownScheme }
            cases.count { it.field("failure") == "true" } shouldBe 267
            cases.filterNot { runCatching { it.parse() }.exceptionOrNull() is IllegalArgumentException }.shouldBeEmpty()
        }
    })

private fun readCases(path: Path): List<JsonObject> =
    Json.parseToJsonElement(path.readText()).jsonArray.filterIsInstance<JsonObject>()

private fun JsonObject.field(name: String): String? = get(name)?.jsonPrimitive?.contentOrNull

private val JsonObject.hasKnownScheme: Boolean get() = field("protocol") in setOf("http:", "https:", "ws:", "wss:")

/** An http(s) URL takes nothing from a base of another scheme, such as `about:blank`. */
private fun JsonObject.parse(): Url {
    val input = checkNotNull(field("input"))
    return field("base")?.toUrlOrNull()?.resolve(input) ?: Url(input)
}

private fun Url.shouldMatch(case: JsonObject) {
    toString() shouldBe case.field("href")
    "$scheme:" shouldBe case.field("protocol")
    username shouldBe case.field("username")?.let(::percentDecode)
    password shouldBe case.field("password")?.let(::percentDecode)
    authority shouldBe case.field("host")
    host shouldBe case.field("hostname")?.removeSurrounding("[", "]")
    port shouldBe (case.field("port")?.toIntOrNull() ?: if (isSecure) 443 else 80)
    path shouldBe case.field("pathname")
    query.orEmpty() shouldBe case.field("search")?.drop(1)
    fragment.orEmpty() shouldBe case.field("hash")?.drop(1)
    Url(toString()) shouldBe this
}
