package dev.berth

import com.tngtech.archunit.core.domain.JavaClass
import com.tngtech.archunit.core.importer.ClassFileImporter
import com.tngtech.archunit.core.importer.ImportOption
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty

private const val ROOT = "dev.berth"

/**
 * The layers of core, top to bottom. The packages of one group may use each other, and a name stands for the public
 * package and for its namesake below `internal`. The empty name is `dev.berth` itself.
 */
private val LAYERS: List<List<Set<String>>> = listOf(
    listOf(setOf("download"), setOf("sse"), setOf("websocket"), setOf("wire")),
    listOf(setOf("")),
    listOf(setOf("cache"), setOf("mock")),
    listOf(setOf("chain")),
    listOf(setOf("engine")),
    listOf(setOf("pool")),
    listOf(setOf("http1"), setOf("http2")),
    listOf(setOf("transport", "connection", "dns", "proxy", "socket", "tls")),
    listOf(setOf("coding"), setOf("event"), setOf("keys")),
    listOf(setOf("message", "auth", "body", "charset", "cookie", "http", "settings", "url")),
    listOf(setOf("threads")),
    listOf(setOf("bytes"), setOf("platform")),
)

private val JavaClass.part: String
    get() = packageName.removePrefix(ROOT).removePrefix(".internal").removePrefix(".").substringBefore('.')

private val JavaClass.group: Set<String>? get() = LAYERS.flatten().find { part in it }

private val JavaClass.layer: Int get() = LAYERS.indexOfFirst { group in it }

class ArchitectureSpec :
    FunSpec({
        val classes by lazy {
            ClassFileImporter().withImportOption(ImportOption.DoNotIncludeTests()).importPackages(ROOT)
        }

        test("every package has its layer") {
            classes.filter { it.layer < 0 }.map { it.name }.shouldBeEmpty()
        }

        test("imports point down, never up or to a neighbour") {
            classes.flatMap { it.directDependenciesFromSelf }
                .filter { it.targetClass.packageName.startsWith(ROOT) && it.targetClass.group != it.originClass.group }
                .filter { it.targetClass.layer <= it.originClass.layer }
                .map { it.description }
                .shouldBeEmpty()
        }

        test("Ktor stays inside the package of sockets") {
            noClasses().that().resideOutsideOfPackage("$ROOT.internal.socket..")
                .should().dependOnClassesThat().resideInAPackage("io.ktor..")
                .check(classes)
        }
    })
