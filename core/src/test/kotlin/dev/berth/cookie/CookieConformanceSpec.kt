package dev.berth.cookie

import dev.berth.internal.cookie.PublicSuffixes
import dev.berth.internal.cookie.parseCookieDate
import dev.berth.internal.url.canonicalHost
import dev.berth.message.Url
import dev.berth.message.formatHttpDate
import dev.berth.testing.sharedTest
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldHaveSize
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonElement
import kotlinx.serialization.json.contentOrNull
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import java.nio.file.Path
import kotlin.io.path.readLines

private fun Path.dataLines() = readLines().filter { it.isNotBlank() && !it.startsWith("//") }

private fun Path.cases() = Json.parseToJsonElement(dataLines().joinToString("\n")).jsonArray.toList()

private fun JsonElement.text(name: String) = jsonObject[name]?.jsonPrimitive?.contentOrNull

private fun JsonElement.list(name: String) = jsonObject.getValue(name).jsonArray

private fun JsonElement.passes(): Boolean {
    val origin = Url("http://home.example.org:8888/cookie-parser")
    val jar = jarAtNewYear()
    jar.hear("$origin", *list("received").map { it.jsonPrimitive.content }.toTypedArray())
    val sent = jar.cookiesFor(origin.resolve(text("sent-to") ?: "/cookie-parser-result"))
    return sent.map { it.name to it.value } == list("sent").map { it.text("name") to it.text("value") }
}

class CookieConformanceSpec :
    FunSpec({
        sharedTest("every enabled case of the http-state suite passes", "conformance/cookies/parser.json") { path ->
            val cases = path.cases().filterNot { it.text("test").orEmpty().startsWith("DISABLED") }
            cases shouldHaveSize 218
            cases.filterNot { it.passes() }.shouldBeEmpty()
        }

        for ((file, count) in mapOf("examples.json" to 15, "bsd-examples.json" to 55)) {
            sharedTest("the dates of $file are read", "conformance/cookies/dates/$file") { path ->
                path.cases().shouldHaveSize(count).filter {
                    parseCookieDate(it.text("test").orEmpty())?.let(::formatHttpDate) != it.text("expected")
                }.shouldBeEmpty()
            }
        }

        sharedTest("the cases of the public suffix list pass", "conformance/psl/tests.txt") { path ->
            val cases = path.dataLines().map { it.split(' ') }.filter { (host) -> host != "null" }
            cases.shouldHaveSize(77).filter { (host, site) ->
                PublicSuffixes.registrableDomain(canonicalHost(host)) != canonicalHost(site).takeIf { it != "null" }
            }.shouldBeEmpty()
        }
    })
