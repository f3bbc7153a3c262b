package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.labels;
import static dev.rootset.store.heap.TestHeap.target;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PatchTest {
    @AutoClose
    private final TestHeap store = TestHeap.open();

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'a':1,'b':2}   | [{'value':3,'path':'/a','op':'add'}]                 | {'a':3,'b':2}
            [1,2]           | [{'op':'add','path':'/-','value':[3]}]               | [1,2,[3]]
            [1,2,3]         | [{'op':'move','from':'/0','path':'/2'}]              | [2,3,1]
            {'a':1,'b':2}   | [{'op':'move','from':'/a','path':'/a'}]              | {'a':1,'b':2}
            {'a':{'b':1}}   | [{'op':'move','from':'/a','path':''}]                | {'b':1}
            5               | [{'op':'replace','path':'','value':{'a':1}}]         | {'a':1}
            {'a':[1e2,0]}   | [{'op':'test','path':'/a','value':[100.00,-0.0]}]    | {'a':[1e2,0]}
            {'a':1,'b':2}   | [{'op':'test','path':'','value':{'b':2,'a':1}}]      | {'a':1,'b':2}
            {'a':{'b':1}}   | {'a':{'b':null,'c':{'d':null,'e':[null]}},'f':null}  | {'a':{'c':{'e':[null]}}}
            [1]             | {'a':{'b':null},'c':null}                            | {'a':{}}
            {'a':[1]}       | {'a':{'b':2}}                                        | {'a':{'b':2}}
            """)
    void aPatchGives(String before, String patch, String after) {
        store.put("r", before);
        store.patch("r", patch);
        assertThat(store.get("r")).isEqualTo(json(after));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'op':'test','path':'/a','value':2}         | PATCH_FAILED | test failed
            {'op':'remove','path':'/b'}                 | PATCH_FAILED | nothing at '/b'
            {'op':'add','path':'/l/2','value':0}        | PATCH_FAILED | array of 1 entries
            {'op':'add','path':'/l/00','value':0}       | PATCH_FAILED | no place
            {'op':'add','path':'/a/b','value':0}        | PATCH_FAILED | a scalar
            {'op':'move','from':'/l','path':'/l/0'}     | PATCH_FAILED | into itself
            {'op':'add','path':'/a'}                    | BAD_PATCH    | needs one value
            {'op':'add','path':'a','value':0}           | BAD_PATCH    | no JSON pointer
            {'op':'copy','path':'/a'}                   | BAD_PATCH    | needs from
            {'op':'spin','path':''}                     | BAD_PATCH    | op must be
            """)
    void aFailedPatchChangesNothing(String op, ErrorCode code, String cause) {
        store.put("r", "{'a':1,'l':[0]}");
        assertRefused(code, cause, () -> store.patch("r", "[{'op':'add','path':'/new','value':{}}," + op + "]"));
        assertThat(store.get("r")).isEqualTo(json("{'a':1,'l':[0]}"));
        assertThat(store.heap.stats().revision()).isEqualTo(1);
    }

    @Test
    void everyHolderSeesAnEditAndOnlyKeptObjectsGetIds() {
        store.put("a", "{'shared':{'n':1}}");
        store.putGraph("b", "{'$ref':'root:a#/shared'}");

        store.patch("a", "{'shared':{'n':2}}");
        store.patch(
                "a",
                "[{'op':'test','path':'','value':{'shared':{'n':2}}},{'op':'move','from':'/shared','path':'/moved'}]");

        assertThat(store.get("b")).isEqualTo(json("{'n':2}"));
        assertThat(store.idAt("a", "/moved")).isEqualTo(store.idAt("b", ""));
        assertThat(store.heap.stats().objects()).isEqualTo(2);
    }

    @Test
    void theEmptyPathRebindsARootButReplacesAnObjectsContents() {
        String id = store.put("r", "{'inner':{'n':1}}").id();

        store.patch(id, "[{'op':'copy','from':'/inner','path':''}]");
        assertThat(store.get("r")).isEqualTo(json("{'n':1}"));
        assertThat(store.idAt("r", "")).isEqualTo(id);

        assertThat(store.patch("r", "[{'op':'replace','path':'','value':{'n':2}}]")
                        .id())
                .isNotEqualTo(id);
        assertThat(store.get(id)).isEqualTo(json("{'n':1}"));
    }

    @Test
    void aCopyKeepsCyclesSharesBlobsAndLeavesWeakTargets() {
        store.putGraph(
                "r", "{'a':{'$id':'a','me':{'$ref':'a'},'b':{'$blob':'AQ=='},'w':{'$weak':'a'},'s':'a long string'}}");

        store.patch("r", "[{'op':'copy','from':'/a','path':'/c'}]");

        assertThat(store.shape("r"))
                .endsWith(
                        "'c':{'$id':'#3','me':{'$ref':'#3'},'b':{'$ref':'#2'},'w':{'$weak':'#1'},'s':'a long string'}}");
    }

    @Test
    void aTestEndsOnCyclesAndAReferenceTestsIdentity() {
        store.putGraph("r", "{'ring':{'$id':'a','next':{'next':{'$ref':'a'}}},'x':{},'y':{}}");

        store.patchGraph("r", "[{'op':'test','path':'/ring','value':{'$id':'z','next':{'$ref':'z'}}}]");
        store.patchGraph("r", "[{'op':'test','path':'/x','value':{'$ref':'root:r#/x'}}]");
        assertRefused(
                ErrorCode.PATCH_FAILED,
                "test",
                () -> store.patchGraph("r", "[{'op':'test','path':'/x','value':{'$ref':'root:r#/y'}}]"));
    }

    @Test
    void aGraphFormInAMergeReplacesTheSlot() {
        store.put("r", "{'a':{'old':1},'b':{'old':2},'c':{'old':3}}");

        store.patchGraph("r", "{'a':{'$id':'n','new':null},'b':{'$ref':'n'},'c':{'new':1}}");

        assertThat(store.shape("r"))
                .isEqualTo(
                        "{'$id':'#0','a':{'$id':'#1','new':null},'b':{'$ref':'#1'},'c':{'$id':'#2','old':3,'new':1}}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'p':{'$id':'R','a':{}},'a':{'self':{'$ref':'root:r#/a'}}} | /a/self | /a
            {'p':{'$id':'R','a':{'b':{}}},'a':{'b':{'up':{'$ref':'root:r#/a'}}}} | /a/b/up | /a
            {'a':{'$id':'x','b':{'$ref':'x'}}} | /a/b | /a
            {'a':{'b':{'$ref':'R'}}} | /a/b | ``
            """)
    void aMergeThatRefersToItsOwnPartsEndsAndTheReferenceReplacesItsSlot(String patch, String slot, String target) {
        String id = store.put("r", "{}").id();
        store.patchGraph("r", patch.replace("'R'", "'" + id + "'"));
        assertThat(store.idAt("r", slot)).isEqualTo(store.idAt("r", target));
    }

    @Test
    void workPastALimitIsRefused() throws IOException {
        try (TestHeap small = TestHeap.limited(new Limits(1 << 20, 1 << 20, 1_000, 1 << 20, 50, 10_000))) {
            small.put("r", "[[]]");
            String doubling = "{'op':'copy','from':'','path':'/-'},";
            assertRefused(
                    ErrorCode.LIMIT_EXCEEDED,
                    "10000 objects",
                    () -> small.patch("r", "[" + doubling.repeat(40) + "{'op':'remove','path':'/0'}]"));
            assertRefused(
                    ErrorCode.LIMIT_EXCEEDED, "50 patch operations", () -> small.patch("r", "[" + doubling.repeat(51)));
            assertThat(small.get("r")).isEqualTo("[[]]");
        }
    }

    @Test
    void aBatchSeesItsEarlierOperationsAndSharesLabels() {
        store.put("gone", "1");

        WriteResult result = store.batch("""
                {'op':'put','root':'a','value':{'later':{'$ref':'z'},'l':[]}},
                {'value':{'$id':'z','l':{'$ref':'root:a#/l'}},'root':'b','op':'put'},
                {'op':'patch','id':'z','patch':[{'op':'add','path':'/l/-','value':1}]},
                {'op':'finalizer','id':'z','note':{'$ref': [1.0, 'x']}},
                {'op':'check','root':'a','ifNoneMatch':'*'},
                {'op':'delete','root':'gone'}""");

        assertThat(result.revision()).isEqualTo(2);
        assertThat(store.get("a")).isEqualTo(json("{'later':{'l':[1]},'l':[1]}"));
        assertThat(labels(result)).isEqualTo(Map.of("z", store.idAt("b", "")));
        store.batch("{'op':'delete','root':'a'},{'op':'delete','root':'b'}");
        assertThat(store.collect()).isZero();
        assertThat(store.heap.finalized(null, 10, Duration.ZERO))
                .extracting(StoredHeap.Finalized::note)
                .containsExactly(json("{'$ref':[1.0,'x']}"));
    }

    @Test
    void aFailedBatchNamesItsOperationAndChangesNothing() {
        String put = "{'op':'put','root':'a','value':1},";
        assertRefused(ErrorCode.NO_SUCH_ROOT, "op 1", () -> store.batch(put + "{'op':'delete','root':'b'}"));
        assertRefused(
                ErrorCode.PRECONDITION_FAILED,
                "op 1",
                () -> store.batch(put + "{'op':'check','root':'a','ifMatch':'*'}"));
        assertRefused(ErrorCode.BAD_BATCH, "op 1", () -> store.batch(put + "{'op':'delete','root':'a','why':1}"));
        assertRefused(ErrorCode.UNKNOWN_REFERENCE, "op 1", () -> store.batch(put + "{'op':'put','id':'z','value':{}}"));
        assertThat(store.heap.stats().roots()).isZero();
    }
}
