package ringsarama

import (
	"testing"

	"github.com/IBM/sarama"
)

func TestAFetchThatBroughtNoBatchSkipsNoOffset(t *testing.T) {
	if next := pastEmptyBatches(sarama.FetchResponseBlock{}, 7); next != 7 {
		t.Errorf("The next offset is %d. Has Sarama renamed the field that says where empty batches end?", next)
	}
}

func TestASaramaThatHidesWhereEmptyBatchesEndIsSteppedThroughThem(t *testing.T) {
	if next := pastEmptyBatches(struct{}{}, 7); next != 8 {
		t.Error(next)
	}
}
